import { deepEqual } from "node:assert/strict";
import { writeVdd } from "../support/probe.ts";
import { Workspace } from "../support/workspace.ts";

function assertPasses(workspace: Workspace, source: string, ...options: string[]): void {
  workspace.assemble("t.com", source);
  const { status, stdout, stderr } = workspace.dos(["--timeout", "60", ...options, "t.com"]);
  deepEqual({ status, stdout, stderr }, { status: 0, stdout: "", stderr: "" });
}

for (const width of [16, 32]) {
  Deno.test(`a ${width}-bit client's bad arguments get the specified errors`, () => {
    assertPasses(new Workspace(), `%define WIDTH ${width}\n%include "dpmi/refusals.asm"`);
  });

  Deno.test(`a ${width}-bit client shares and locks a named block with its child`, () => {
    const workspace = new Workspace();
    workspace.assemble("child.com", `%define CHILD\n%define WIDTH ${48 - width}\n%include "dpmi/shared.asm"`);
    assertPasses(workspace, `%define WIDTH ${width}\n%include "dpmi/shared.asm"`);
  });
}

Deno.test("a VDD calls real-mode code for a protected-mode client", () => {
  const workspace = new Workspace();
  const call = "vdm.callFar(vdm.regs.cx, vdm.regs.dx); vdm.regs.ah = 0x30; vdm.callInterrupt(0x21);";
  writeVdd(workspace, "caller", `vdm.hookBop(0x80, () => { ${call} });`);
  const code = `main: mov cx, [real_segment]
    mov dx, routine
    db 0C4h, 0C4h, 80h
    expect si, [real_segment]
    cmp al, 30h
    require b
    jmp passed
    bits 16
    routine: mov si, cs
    mov al, 30h
    retf`;
  for (const width of [16, 32]) {
    assertPasses(
      workspace,
      `%define WIDTH ${width}\n%include "dpmi/client.inc"\n${code}`,
      "--vdd",
      "caller.js",
    );
  }
});
