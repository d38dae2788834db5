/** What a VDD's author gets wrong ends that request, under the module's name, and no other request. */
import assert from "node:assert/strict";
import { writeVdd } from "../support/probe.ts";
import { Workspace } from "../support/workspace.ts";

const CLIENT = `
  mov si, module
  mov bx, routine
  xor di, di
  mov es, di
  db 0C4h, 0C4h, 58h, 0
  db 0C4h, 0C4h, 58h, 2
  ret
  module: db 'MINE.DLL', 0
  routine: db 'go', 0`;

function runWith(attach: string, routines: string, env = {}) {
  const workspace = new Workspace();
  workspace.assemble("t.com", CLIENT);
  writeVdd(workspace, "mine", attach, routines);
  return workspace.dos(["--timeout", "60", "--vdd", "mine.js", "t.com"], { env });
}

Deno.test("async routines and hooks are refused", () => {
  for (
    const [attach, routines, message] of [
      ["", "async go() {}", /mine\.js: go is async/],
      ["vdm.hookPorts(0x300, 0x300, { async readByte() {} })", "go() {}", /mine failed: readByte is async/],
      ["vdm.on('programStart', async () => {})", "go() {}", /mine failed: .* on\(\) is async/],
      ["", "go(vdm) { vdm.at(0, async () => {}); }", /mine failed: .* at\(\) is async/],
    ] as const
  ) {
    const { status, stderr } = runWith(attach, routines);
    assert.equal(status, 125);
    assert.match(stderr, message);
  }
});

Deno.test("a routine that throws a plain value is named", () => {
  for (const value of ["42", "null", "{}"]) {
    assert.match(runWith("", `go() { throw ${value}; }`).stderr, /^dos: mine failed: /);
  }
});

Deno.test("DOSD_BACKTRACE shows where a routine threw", () => {
  const { stderr } = runWith("", "go() { throw new Error('here'); }", { DOSD_BACKTRACE: "1" });
  assert.match(stderr, /Error: here/);
});

Deno.test("a promise that a module leaves rejected does not end a later request", () => {
  for (let round = 0; round < 8; round++) {
    const { status, stderr } = runWith("", "go() { Promise.reject(new Error('late')); }");
    assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
  }
});
