import assert from "node:assert/strict";
import { textFilePattern } from "../../../daemon/dos/files/text/patterns.ts";
import { assembleDosProbe, dosProbe, workspaceWith } from "../../support/dos_programs.ts";
import { ROOT, type Workspace } from "../../support/workspace.ts";

const OPTION = ["--text-files", "*.txt"];
const bytes = (text: string) => Uint8Array.from(text, (character) => character.charCodeAt(0));

function run(w: Workspace, line: string) {
  return w.dos([...OPTION, "-c", line]);
}

/** Saves as editors do, after it has read the file: `text` is what it writes, as NASM's operands. */
function save(w: Workspace, text: string, option = OPTION) {
  assembleDosProbe(
    w,
    "save.com",
    `
    open "a.txt", 3D00h
    dos 3F00h, cx, 1000, dx, scratch
    dos 3E00h
    open "a.$$$", 3C00h
    put ${text}, 1Ah
    dos 3E00h
    text di, "a.bak"
    on_path "a.txt", 5600h
    text di, "a.txt"
    on_path "a.$$$", 5600h`,
  );
  return w.dos([...option, "save"]);
}

Deno.test("patterns are for names anywhere, or for paths from the caller's directory", () => {
  const matches = (patterns: string, path: string) =>
    textFilePattern(patterns.split(","), "/w[1]/p").test(path);
  const cases: [string, string, string][] = [
    ["*.c,*.h", "/usr/include/STDIO.H", "/w[1]/p/a.cc"],
    ["*.{c,h}", "/a.h", "/a.ch"],
    ["Makefile", "/x/makefile", "/x/makefile.in"],
    ["src/*", "/w[1]/p/src/a", "/w[1]/p/src/sub/a"],
    ["src/", "/w[1]/p/src/sub/a", "/src/a"],
    ["./**/?.[a-c]", "/w[1]/p/x.b", "/w[1]/p/sub/x.d"],
    ["../q/*.[!o]", "/w[1]/q/x.c", "/w[1]/q/x.o"],
    ["/etc/**", "/etc/x/y", "/etcetera"],
    ["a+(b", "/a+(b", "/aa(b"],
  ];
  for (const [patterns, yes, no] of cases) {
    assert.deepEqual([matches(patterns, yes), matches(patterns, no)], [true, false], patterns);
  }
});

Deno.test("reads, seeks and every kind of size agree", () => {
  dosProbe(
    `
    open "a.txt", 3D00h
    expect_rest "caf", 82h, 13, 10, "x", 13, 10
    dos 4202h, cx, -1, dx, -3
    expect ax, 6
    expect_rest "x", 13, 10
    on_path "*.txt", 4E00h, cx, 0
    expect word [80h + 1Ah], 9
    on_path "a.txt", 7143h, bx, 2
    expect ax, 9
    text si, "a.txt"
    invoke 21h, 2900h, di, 5Ch
    dos_al 0, 0F00h, dx, 5Ch
    expect word [5Ch + 10h], 9
    open "a.dat", 3D00h
    expect_rest "x", 10`,
    { workspace: workspaceWith({ "a.txt": "café\nx\n", "a.dat": "x\n" }), args: OPTION },
  );
});

Deno.test("every usual form of a text reads the same", () => {
  const forms = [
    "é\nb\n",
    "é\r\nb\r\n",
    "é\rb\r",
    "\ufeffé\nb\r\n",
    "e\u0301\nb\n",
    bytes("\xff\xfe\xe9\0\n\0b\0\n\0"),
    bytes("\0\xe9\0\n\0b\0\n"),
  ];
  for (const form of forms) {
    const { stdout, stderr } = run(workspaceWith({ "a.txt": form }), "type a.txt");
    assert.deepEqual([stdout, stderr], ["\x82\r\nb\r\n", ""]);
  }
});

Deno.test("what cannot be read exactly is named, with its line", () => {
  const cases = [
    ["a\n5 €\n", "a\r\n5 ?\r\n", /a\.txt:2: code page 437 has no € \(U\+20AC\)/],
    [bytes("a\n\x82\n"), "a\r\n\x82\r\n", /a\.txt:2: byte 82h is not UTF-8/],
    [bytes("\xc3\xa9\xc3\xa9\n\x81"), "\x82\x82\r\n\x81", /a\.txt:2: byte 81h is not UTF-8, so it is/],
    ["a\n\0b", "a\n\0b", /a\.txt .* NUL bytes/],
  ] as const;
  for (const [contents, seen, warning] of cases) {
    const { stdout, stderr } = run(workspaceWith({ "a.txt": contents }), "type a.txt");
    assert.equal(stdout, seen);
    assert.match(stderr, warning);
  }
});

Deno.test("a file is stored with LF in UTF-8, and other handles see it meanwhile", () => {
  const w = workspaceWith({});
  dosProbe(
    `
    open "a.txt", 3C00h
    put "caf", 82h, 13
    dos 6800h
    put 10, "x", 13, 10, 1Ah
    open "a.txt", 3D00h
    expect_rest "caf", 82h, 13, 10, "x", 13, 10, 1Ah`,
    { workspace: w, args: OPTION },
  );
  assert.equal(w.read("a.txt"), "café\nx\n");
});

Deno.test("a file whose text has not changed keeps its bytes, and its time unless it is created anew", () => {
  const odd = "\ufeffe\u0301\r\n€\n", w = workspaceWith({ "a.txt": odd }), text = '82h, 13, 10, "?", 13, 10';
  const stored = () => [...Deno.readFileSync(w.path("a.txt"))], before = stored();
  const time = () => Deno.statSync(w.path("a.txt")).mtime!.getTime();
  Deno.utimeSync(w.path("a.txt"), 1e9, 1e9);
  assembleDosProbe(w, "same.com", `open "a.txt", 3D02h\nput ${text}\ndos 4000h, cx, 0`);
  assert.equal(w.dos([...OPTION, "same"]).status, 0);
  assert.deepEqual([stored(), time()], [before, 1e12]);
  assembleDosProbe(w, "anew.com", `open "a.txt", 3C00h\nput ${text}`);
  assert.equal(w.dos([...OPTION, "anew"]).status, 0);
  assert.deepEqual([stored(), time() > 1e12], [before, true]);
  assembleDosProbe(w, "unpack.com", `on_path "a.txt", 4100h\nopen "a.txt", 3C00h\nput ${text}`);
  assert.equal(w.dos([...OPTION, "unpack"]).status, 0);
  assert.deepEqual(stored(), before);
  assert.equal(save(w, text).status, 0);
  assert.deepEqual(stored(), before);
});

Deno.test("characters that the code page lacks outlive an edit and a copy", () => {
  const before = "→\n←\nthe price is 5 € today\nwhy?\n", w = workspaceWith({ "a.txt": before });
  const lines = ["new", "?", "?", "the price is 7 ? today", "why?"];
  const { status } = save(w, lines.map((line) => `"${line}", 13, 10`).join());
  const after = "new\n→\n←\nthe price is 7 € today\nwhy?\n";
  assert.deepEqual([status, w.read("a.txt"), w.read("a.bak")], [0, after, before]);
  run(w, "copy a.txt b.txt");
  assert.equal(w.read("b.txt"), after);
  run(w, "copy a.bak a.txt");
  assert.equal(w.read("a.txt"), before);
});

Deno.test("one that cannot be put back fails the command, and one that was deleted does not", () => {
  const w = workspaceWith({ "a.txt": "one\n5 €\n" });
  const { status, stderr } = save(w, '"one", 13, 10, "? 6", 13, 10');
  assert.deepEqual([status, w.read("a.txt")], [125, "one\n? 6\n"]);
  assert.match(stderr, /a\.txt:2: a "\?" may stand for € \(U\+20AC\)/);
  const other = workspaceWith({ "a.txt": "one\n5 €\n" });
  assert.deepEqual([save(other, '"one", 13, 10').status, other.read("a.txt")], [0, "one\n"]);
});

Deno.test("a temporary file that matches too is saved in the same way", () => {
  const everything = ["--text-files", "*"], odd = "one\r\n5 €\r\n", w = workspaceWith({ "a.txt": odd });
  assert.deepEqual([save(w, '"one", 13, 10, "5 ?", 13, 10', everything).status, w.read("a.txt")], [0, odd]);
  Deno.removeSync(w.path("a.bak"));
  assert.equal(save(w, '"one", 13, 10, "? 6", 13, 10', everything).status, 125);
});

Deno.test("a file stays text under another name, and a mere rename converts nothing", () => {
  const w = workspaceWith({ "a.txt": "é\n", "b.dat": "é\r\n" });
  w.write("go.bat", "@ren a.txt a.bak\r\n@type a.bak\r\n@ren b.dat b.txt\r\n");
  assert.equal(run(w, "go").stdout, "\x82\r\n");
  assert.deepEqual([w.read("a.bak"), w.read("b.txt")], ["é\n", "é\r\n"]);
});

Deno.test("binary data and programs are stored as they are", () => {
  const w = workspaceWith({ "data": "a\r\n\0b", "p.com": "a\r\n" });
  w.write("go.bat", "@copy /b data copy\r\n@copy /b p.com q.com\r\n");
  w.dos(["--text-files", "*", "go"]);
  assert.deepEqual([w.read("copy"), w.read("q.com")], ["a\r\n\0b", "a\r\n"]);
});

Deno.test("a host program gets the host's form", () => {
  const w = workspaceWith({ "a.txt": "é\n" });
  w.write("go.bat", "@echo one\r\n@host cat\r\n@echo two\r\n");
  assert.equal(run(w, "command /c go <a.txt >b.txt").stderr, "");
  assert.equal(w.read("b.txt"), "one\né\ntwo\n");
});

Deno.test("a waiting program's text is on the host, and what others do meanwhile is not silently undone", () => {
  const w = workspaceWith({ "a.txt": "one\n" });
  assembleDosProbe(w, "slow.com", 'open "a.txt", 3D02h\nput "two"\ninvoke 21h, 0800h\nput "!"');
  const { stdout, stderr } = w.sh(`{ until grep -q two a.txt; do sleep 0.02; done; echo mine >a.txt; echo; } |
    dos --timeout 30 --text-files '*.txt' slow; echo $?`);
  assert.equal(stdout, "125\n");
  assert.match(stderr, /a\.txt was changed by another program/);
});

Deno.test("the manual's example prints what its comment says", () => {
  const example = /```sh\n([^`]*)```/.exec(Deno.readTextFileSync(`${ROOT}/docs/text-files.md`))![1];
  const { stdout } = workspaceWith({}).sh(example);
  assert.equal(stdout.trim().replace(/ +/g, " "), /# (.*)/.exec(example)![1]);
});
