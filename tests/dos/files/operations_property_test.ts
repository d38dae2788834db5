/** Random file operations go through DOS in one tree and through the host in another, which must end equal. */
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import fc from "fast-check";
import { codePage } from "../../../daemon/console/codepage.ts";
import { Listing } from "../../../daemon/dos/files/listing.ts";
import { fold, isLongName } from "../../../daemon/dos/files/names.ts";
import {
  encodeCalls,
  type FileCall,
  fileCallsProgram,
  long,
  short,
  treeOf,
} from "../../support/file_calls.ts";
import { checkProperty } from "../../support/property.ts";
import { Workspace } from "../../support/workspace.ts";

const NAMES = [
  ...["a.c", "A.C", "Makefile", "run.exe", "long_file_name.txt", "Long_File_Name.txt", "long_file_name.bak"],
  ...[
    ".hidden",
    "two words.tar.gz",
    "café.txt",
    "re\u0301sume\u0301.doc",
    "日本語",
    "con.c",
    "a[1]",
    "end.",
  ],
];
const DIRECTORIES = ["", "", "Sub Directory/", "way/"];
const page = codePage(437);

const path = fc.tuple(fc.constantFrom(...DIRECTORIES), fc.constantFrom(...NAMES)).map((parts) =>
  parts.join("")
);
const entry = fc.record({
  path,
  mode: fc.constantFrom(0o644, 0o600, 0o755, 0o664, 0o444),
  linkTo: fc.option(fc.constantFrom("target", "missing", "a.c"), { freq: 2 }),
  isLink: fc.boolean(),
});
const operation = fc.record({
  kind: fc.constantFrom(
    "write",
    "append",
    "read",
    "remove",
    "rename",
    "save",
    "makeDirectory",
    "removeDirectory",
  ),
  path,
  other: path,
  isLong: fc.boolean(),
});
type Entry = typeof entry extends fc.Arbitrary<infer T> ? T : never;
type Operation = typeof operation extends fc.Arbitrary<infer T> ? T : never;

function lstat(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.lstatSync(path);
  } catch {
    return undefined;
  }
}

function plant(root: string, entries: Entry[]): void {
  Deno.mkdirSync(`${root}/Sub Directory`, { recursive: true });
  Deno.symlinkSync("Sub Directory", `${root}/way`);
  Deno.writeTextFileSync(`${root}/target`, "target", { mode: 0o640 });
  for (const { path, mode, linkTo, isLink } of entries) {
    if (lstat(`${root}/${path}`)) continue;
    if (isLink && linkTo && !path.endsWith(linkTo)) Deno.symlinkSync(linkTo, `${root}/${path}`);
    else {
      Deno.writeTextFileSync(`${root}/${path}`, `mode ${mode.toString(8)}`);
      Deno.chmodSync(`${root}/${path}`, mode);
    }
  }
}

/** The path for DOS as the tree is now, or undefined if it would mean another file: DOS makes no twins. */
function dosPath(root: string, path: string, isLong: boolean): string | undefined {
  const names: string[] = [];
  for (const name of path.split("/")) {
    const listing = new Listing([...Deno.readDirSync(root)].map((entry) => entry.name), page);
    if (!listing.names.has(name) && listing.twins(name).length > 0) return undefined;
    const isSpelled = isLong && isLongName(name, page) || listing.shortName(name) === fold(name);
    if (isSpelled && name !== name.normalize() && !listing.names.has(name)) return undefined;
    names.push(isSpelled ? name.normalize() : listing.shortName(name));
    root += `/${name}`;
  }
  return names.join("\\");
}

/** Does an operation as a host tool would, within DOS's rules. Returns what was read; throws on failure. */
function onHost(root: string, { kind, path, other }: Operation, text: string): string | void {
  const file = `${root}/${path}`, status = existsSync(file) ? Deno.statSync(file) : undefined;
  const isReadOnly = status?.isFile && !(status.mode! & 0o222);
  assert.ok(
    !isReadOnly || kind === "read" || kind === "rename" || (kind === "remove" && lstat(file)!.isSymlink),
  );
  switch (kind) {
    case "write":
      return Deno.writeTextFileSync(file, text, status || !path.endsWith(".exe") ? {} : { mode: 0o755 });
    case "save":
    case "append":
      return Deno.writeTextFileSync(file, text, { append: kind === "append", create: false });
    case "read":
      return Deno.readTextFileSync(file);
    case "remove":
    case "removeDirectory":
      assert.equal(status?.isDirectory === true, kind === "removeDirectory");
      return Deno.removeSync(file);
    case "rename":
      assert.ok(!lstat(`${root}/${other}`));
      return Deno.renameSync(file, `${root}/${other}`);
    case "makeDirectory":
      return Deno.mkdirSync(file);
  }
}

function inDos({ kind, isLong }: Operation, path: string, other: string, text: string): FileCall[] {
  const calls = isLong ? long : short;
  if (kind === "save") return [calls.create("T.$$$", text), calls.remove(path), calls.rename("T.$$$", path)];
  if (kind === "write") return [calls.create(path, text)];
  return [calls[kind](path, kind === "rename" ? other : text)];
}

/** Where DOS and the host differ by design. */
function isComparable(root: string, { kind, path, other }: Operation): boolean {
  const status = existsSync(`${root}/${path}`) ? Deno.statSync(`${root}/${path}`) : undefined;
  if (kind === "save") return status?.isFile === true && (status.mode! & 0o222) !== 0;
  if (kind === "remove") return !status?.isDirectory;
  // A program's own new file becomes executable when it gets a program's name.
  return kind !== "rename" || (path.split("/").at(-1) !== other.split("/").at(-1) && !other.endsWith(".exe"));
}

Deno.test("random file operations leave the same tree through DOS as through the host", () => {
  const property = fc.property(
    fc.array(entry, { minLength: 6, maxLength: 20 }),
    fc.array(operation, { minLength: 1, maxLength: 40, size: "max" }),
    (entries, operations) => {
      const w = new Workspace(), host = w.path("host"), expected: string[] = [], lines: string[] = [];
      for (const root of [host, w.path("dos")]) plant(root, entries);
      let calls: FileCall[] = [], typed: string[] = [];
      const endCommand = () => {
        w.write(`calls${lines.length}`, encodeCalls(calls));
        lines.push(`dos --case keep ${fileCallsProgram()} ${typed.join(" ")} <../calls${lines.length}`);
        [calls, typed] = [[], []];
      };
      operations.forEach((operation, index) => {
        const { kind, isLong } = operation, text = `<${index}>`;
        const [path, other] = [operation.path, operation.other].map((each) => dosPath(host, each, isLong));
        if (!path || !other || !isComparable(host, operation)) return;
        const made = inDos(operation, path, other, text);
        calls.push(...made);
        typed.push(`'./${operation.path}'`, ...kind === "rename" ? [`'./${operation.other}'`] : []);
        try {
          const answer = onHost(host, operation, text) ?? "";
          expected.push(...made.map(() => answer));
        } catch {
          expected.push("error");
        }
        // Within one command, the next file of that name would inherit from the one that has gone.
        if (kind === "remove" || kind === "rename" || typed.length > 3) endCommand();
      });
      endCommand();
      const { stdout, stderr } = w.sh(`cd dos; ${lines.join("; ")}`);
      assert.deepEqual(stdout.replace(/error \d+/g, "error").split("\n").slice(0, -1), expected, stderr);
      assert.deepEqual(treeOf(w.path("dos")), treeOf(host));
    },
  );
  checkProperty(property, 25);
});
