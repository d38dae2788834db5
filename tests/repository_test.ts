/** What holds for the tree as a whole: the direction of imports, the built images, and the manual's links. */
import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT, Workspace } from "./support/workspace.ts";

/** From the top down. A part imports only from rows below its own. */
const LAYERS = [
  ["examples"],
  ["mod.ts"],
  ["launcher"],
  ["daemon/server"],
  ["daemon/vdm"],
  ["daemon/shell", "daemon/dpmi", "daemon/printing", "daemon/clipboard"],
  ["daemon/dos"],
  ["daemon/console"],
  ["daemon/bios"],
  ["daemon/devices", "daemon/machine"],
  ["daemon/guest"],
  ["daemon/vdd"],
  ["daemon/cpu", "daemon/request"],
  ["daemon/host"],
  ["daemon/common", "package.json"],
];

function filesUnder(folder: string, ending: string): string[] {
  const names = readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" });
  return names.filter((name) => name.endsWith(ending)).map((name) => join(folder, name)).sort();
}

const read = (file: string) => Deno.readTextFileSync(join(ROOT, file));

/** Type imports, dynamic imports and re-exports count too. */
function importsOf(file: string): string[] {
  const found = read(file).matchAll(/\b(?:from|import)\s*\(?"(\.[^"]+)"/g);
  return [...found].map(([, path]) => join(dirname(file), path));
}

const SOURCES = ["mod.ts", ...["daemon", "launcher", "examples"].flatMap((top) => filesUnder(top, ".ts"))];
const IMPORTS = new Map(SOURCES.map((file) => [file, importsOf(file)]));
const EDGES = [...IMPORTS].flatMap(([from, targets]) => targets.map((to) => ({ from, to })));

function placeOf(file: string): { part: string; depth: number } {
  for (const [depth, parts] of LAYERS.entries()) {
    const part = parts.find((name) => file === name || file.startsWith(`${name}/`));
    if (part) return { part, depth };
  }
  assert.fail(`${file} is in no layer`);
}

Deno.test("imports point one way", () => {
  assert.ok(EDGES.length > SOURCES.length);
  const upwards = EDGES.filter(({ from, to }) => {
    const importer = placeOf(from), imported = placeOf(to);
    return importer.part !== imported.part && imported.depth <= importer.depth;
  });
  assert.deepEqual(upwards, []);
});

Deno.test("no file imports itself through others", () => {
  const cleared = new Set<string>();
  function visit(file: string, path: string[]): void {
    if (path.includes(file)) assert.fail([...path.slice(path.indexOf(file)), file].join(" -> "));
    if (cleared.has(file)) return;
    for (const next of IMPORTS.get(file) ?? []) visit(next, [...path, file]);
    cleared.add(file);
  }
  for (const file of SOURCES) visit(file, []);
});

Deno.test("built-in devices get the public Vdm, not the system's Machine", () => {
  const users = EDGES.filter(({ to }) => to === "daemon/machine/machine.ts").map(({ from }) => from);
  assert.ok(users.length > 0);
  assert.deepEqual(users.filter((file) => file.startsWith("daemon/devices/")), []);
});

function assertBuiltAs(committed: string, fresh: string): void {
  const same = Deno.readFileSync(fresh).join() === Deno.readFileSync(join(ROOT, committed)).join();
  assert.ok(same, `${committed} is not what its source gives`);
}

Deno.test("the ROM images match their sources", () => {
  const work = new Workspace(), images = filesUnder("roms", ".rom");
  assert.equal(work.run(join(ROOT, "roms/build"), [work.dir]).stderr, "");
  const built = readdirSync(work.dir, { recursive: true, encoding: "utf8" }).filter((name) =>
    /\.rom$/.test(name)
  );
  assert.deepEqual(images, built.map((name) => join("roms", name)).sort());
  for (const name of built) assertBuiltAs(join("roms", name), work.path(name));
});

Deno.test("the examples' programs match their sources", () => {
  const work = new Workspace(), programs = filesUnder("examples", ".com");
  assert.ok(programs.length > 0);
  for (const program of programs) {
    const source = join(ROOT, program.replace(/com$/, "asm"));
    assert.equal(work.run("nasm", ["-f", "bin", "-o", "fresh", source]).stderr, "");
    assertBuiltAs(program, work.path("fresh"));
  }
});

function anchorsOf(page: string): string[] {
  return [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
  );
}

Deno.test("the manual's links lead to files and headings", () => {
  const pages = [...readdirSync(ROOT).filter((name) => name.endsWith(".md")), ...filesUnder("docs", ".md")];
  const dead = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
    }).map(([link]) => `${page}: ${link}`)
  );
  assert.deepEqual(dead, []);
});
