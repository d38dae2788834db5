import assert from "node:assert/strict";
import { join } from "node:path";
import { examplesOn } from "../support/manual.ts";
import { ROOT, Workspace } from "../support/workspace.ts";

function example(): Workspace {
  const work = new Workspace();
  for (const name of ["Makefile", "number.asm", "number.com", "fruit.txt"]) {
    Deno.copyFileSync(join(ROOT, "examples/make", name), work.path(name));
  }
  return work;
}

Deno.test("the example's tool is built from the source beside it", () => {
  const work = example();
  assert.equal(work.sh("nasm -f bin number.asm -o built && cmp built number.com").status, 0);
});

Deno.test("make -j8 drives a DOS tool", () => {
  const work = example();
  let expected = "    1  apple\n    2  pear\n    3  plum\n";
  for (let part = 10; part < 50; part++) {
    const lines = Array.from({ length: part }, (_, line) => `line ${line} of ${part}\n`);
    work.write(`part${part}.txt`, lines.join(""));
    expected += lines.map((line, index) => `${String(index + 1).padStart(5)}  ${line}`).join("");
  }
  const { status, stderr } = work.sh("make -j8");
  assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
  assert.equal(work.read("book.out"), expected);
  assert.equal(work.sh("make -q").status, 0, "the outputs have the names and times that make expects");
});

Deno.test("make stops when the DOS tool fails", () => {
  const { status, stderr } = example().sh("mkdir fruit.lst && make -B");
  assert.equal(status, 2);
  assert.match(stderr, /cannot read the one or write the other.*Error 1/s);
});

/** As real tools do, these take a slash for a switch, and one has a scratch file of a fixed name in TMP. */
const TOOLS = {
  "tools/masm.bat": "@copy %1 %TMP%\\scratch >nul\r\n@type %TMP%\\scratch >%2\r\n",
  "tools/link.bat": "@echo off\r\nif %1==@out\\objects.rsp type out\\objects.rsp >%2\r\n",
};

Deno.test("the manual's Makefile and its lines for CI work as written", () => {
  const work = new Workspace(),
    names = Array.from({ length: 16 }, (_, index) => `Long_Module_${index}`).sort();
  for (const [name, text] of Object.entries(TOOLS)) work.write(name, text);
  for (const name of names) work.write(`src/${name}.asm`, `; ${name}\n`);
  work.write("Makefile", examplesOn("make-and-ci.md", "make")[0]);
  const { status, stderr } = work.sh(`set -e\n${examplesOn("make-and-ci.md", "sh")[1]}make -q`, {
    env: { TMPDIR: work.dir },
  });
  assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
  assert.deepEqual(names.map((name) => work.read(`out/${name}.obj`)), names.map((name) => `; ${name}\r\n`));
  const objects = work.read("out/my_program.exe").trim().split(/\+\r?\n/);
  const found = work.dos(["--path", "host", ...objects]).stdout.trim().split("\n");
  assert.deepEqual(found.sort(), names.map((name) => work.path(`out/${name}.obj`)).sort());
});
