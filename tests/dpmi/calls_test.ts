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

  Deno.test(`a ${width}-bit client reaches DOS's internal services, a disk and the PS/2 mouse`, () => {
    const workspace = new Workspace();
    writeVdd(workspace, "mover", `vdm.hookBop(0xf0, () => vdm.service("pointingDevice").report(5, 2, 1));`);
    assertPasses(workspace, `%define WIDTH ${width}\n%include "dpmi/services.asm"`, "--vdd", "mover.js");
  });

  Deno.test(`a ${width}-bit client's calls that cannot be translated fail aloud`, () => {
    const workspace = new Workspace();
    const refusals = ["5500h", "5601h", "5B01h"].map((ax) => `mov ax, ${ax}\nint 67h\nexpect ah, 84h`);
    workspace.assemble(
      "t.com",
      `%define WIDTH ${width}\n%include "dpmi/client.inc"
      main: mov xbx, 100h\ndos 4800h\nmov es, ax\nxor xdi, xdi\nxor bx, bx\n${refusals.join("\n")}
      mov ax, 4B01h\nint 21h\nrequire c\nexpect ax, 1\njmp passed`,
    );
    const { status, stdout, stderr } = workspace.dos(["t.com"]);
    const named = stderr.match(/\w+(?= fails in protected mode)/g);
    deepEqual({ status, stdout, named }, { status: 0, stdout: "", named: ["55h", "56h", "5B01h", "4B01h"] });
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
