import assert from "node:assert/strict";
import { probe } from "../../support/probe.ts";
import { Workspace } from "../../support/workspace.ts";

const MODES = ["exact", "fast"];

Deno.test("the FPU's loads and stores reach planar video memory", () => {
  for (const mode of MODES) {
    const words = probe(
      `invoke 10h, 12h
      push 0A000h
      pop es
      outb 3C4h, 2
      outb 3C5h, 2
      fninit
      fldpi
      fistp dword [es:0]
      outb 3CEh, 4
      %assign plane 0
      %rep 2
        outb 3CFh, plane
        fild dword [es:0]
        fistp word [scratch]
        emit [scratch]
        %assign plane plane + 1
      %endrep`,
      { args: ["--fpu", mode, "--screenshot", "s.png"] },
    );
    assert.deepEqual(words, [0, 3], mode);
  }
});

Deno.test("an unmasked FPU exception reaches a DPMI client's handler of IRQ 13", () => {
  const workspace = new Workspace();
  for (const width of [16, 32]) {
    workspace.assemble(
      "t.com",
      `%define WIDTH ${width}
      %include "dpmi/client.inc"
      main: set_handler 0205h, 75h, handler
        fninit
        fldcw [control]
        fld1
        fldz
        fdivp
        fwait
        mov al, [status]
        mov ah, 4Ch
        int 21h
      handler: push ds
        push eax
        mov ds, [cs:data_selector]
        fnstsw [status]
        fnclex
        mov al, 20h
        out 0F0h, al
        out 0A0h, al
        out 20h, al
        pop eax
        pop ds
        sti
        iret
      control: dw 037Bh
      status: dw 0`,
    );
    for (const mode of MODES) {
      const { status, stderr } = workspace.dos(["--timeout", "60", "--fpu", mode, "t.com"]);
      assert.deepEqual([status, stderr], [0x84, ""], `${width} ${mode}`);
    }
  }
});
