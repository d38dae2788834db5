import assert from "node:assert/strict";
import fc from "fast-check";
import {
  type Look,
  pathsInArgument,
  pathsInValue,
  withSemicolons,
} from "../../daemon/dos/launch/path_words.ts";
import { checkProperty } from "../support/property.ts";

const DIRECTORIES = [
  ".",
  "..",
  "src",
  "out",
  "c++",
  "my dir",
  "/tmp",
  "/usr",
  "/usr/inc",
  "/run",
  "/w",
  "/opt",
];
const FILES = ["a.c", "src/a.c", "one,two.txt", "c++/x.h", "long_file_name.c"];
const look: Look = (path) =>
  DIRECTORIES.includes(path.replace(/(?<=.)\/$/, ""))
    ? "directory"
    : FILES.includes(path)
    ? "file"
    : undefined;

/** The text with each path in angle brackets. */
function marked(text: string, words = pathsInArgument(text, look).paths): string {
  return words.reduceRight(
    (result, { start, path }) => `${result.slice(0, start)}<${path}>${result.slice(start + path.length)}`,
    text,
  );
}

const unmarked = (text: string) => text.replace(/[<>]/g, "");

Deno.test("paths are found whole, in lists and after options, whether they exist or not", () => {
  for (
    const expected of [
      "<src/a.c>",
      "<out/new>",
      "<out/deep/new>",
      "<missing/new.obj>",
      "</missing/new.obj>",
      "<my dir/new>",
      "</tmp>",
      "</tmp/new>",
      "</w/new>",
      "<src/*.c>",
      "@<out/l.rsp>",
      "<src/a.c>,<out/a.obj>,,m;",
      "<src/a.c>+<out/b>",
      "<one,two.txt>",
      "<c++/x.h>+<c++/new.h>",
      "-I</usr/inc>;</opt>",
      "/I</usr/inc>",
      "-I<../inc>",
      "-Fo<out/a.obj>",
      "/Fo<out/>",
      "-fo=<out/a.obj>",
      "--name=<out/x>",
      "/out:</tmp/x>",
      "OUT=<out/x>",
      "-o<long_file_name.c>",
      "<out/a.exe>/map",
      "<a.c>/ml",
      "<src/*.c>/w",
      "-+<out/a.obj>",
    ]
  ) assert.equal(marked(unmarked(expected)), expected);
});

Deno.test("switches and other text are not paths", () => {
  for (
    const text of [
      "/w",
      "/w/p",
      "/run",
      "/",
      "/ST:4000",
      "/Zi/Fox.obj",
      "prog/map",
      "*.c/w",
      "12/25/93",
      "1/2.5",
      "s/a/b/",
      "http://host/x.htm",
      "-IC:/tmp",
      "C:/tmp",
      "-DFILE=src/a.c",
      "src\\sub/w",
      "-",
      "",
    ]
  ) assert.equal(marked(text), text);
});

Deno.test("a variable's value holds paths between blanks, semicolons or colons", () => {
  for (
    const expected of [
      "</opt>;</usr/inc>",
      "-I</usr/inc> /W3 <out/x>",
      "a.c Europe/Berlin x/y.z",
      "<my dir/x>",
    ]
  ) {
    const value = unmarked(expected);
    assert.equal(marked(value, pathsInValue(value, look)), expected);
    assert.equal(withSemicolons(value, look), value);
  }
  const values = ["/opt:/nowhere", "/ST:4000", "C:/tmp", "http://tmp/"];
  assert.deepEqual(values.map((value) => withSemicolons(value, look)), values.with(0, "/opt;/nowhere"));
});

Deno.test("the paths of any argument are pieces of it, in order and apart", () => {
  const piece = fc.constantFrom(...DIRECTORIES, ...FILES, ..."/,+;@=:-*\\ ", "-I", "/Fo", "x");
  checkProperty(fc.property(fc.array(piece, { maxLength: 10 }), (pieces) => {
    const argument = pieces.join("");
    let end = 0;
    for (const { start, path } of pathsInArgument(argument, look).paths) {
      assert.ok(start >= end && path !== "" && argument.startsWith(path, start));
      end = start + path.length;
    }
  }));
});
