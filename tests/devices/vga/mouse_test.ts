import assert from "node:assert/strict";
import { eventually } from "../../support/probe.ts";
import { readScreenshot, wordsOf } from "../../support/pictures.ts";
import { Workspace } from "../../support/workspace.ts";

/** Shows a pointer that is one white square, and reports where the first click is. */
function program(mode: number): string {
  return `%include "console.inc"
    call_int 10h, ${mode}
    call_int 33h, 0
    call_int 33h, 9, 0, 0, masks
    call_int 33h, 1
    look: call_int 33h, 5, 0
    test bx, bx
    jz look
    push dx
    push cx
    call_int 21h, 4000h, 1, 4, sp
    rest: hlt
    jmp rest
    masks: times 16 dw 0
    times 16 dw 0FFFFh`;
}

for (const [mode, scale, height] of [[0x13, 2, 200], [0x12, 1, 480]]) {
  Deno.test(`in mode ${mode.toString(16)}h a click has the mode's coordinates, and the pointer is drawn there`, () => {
    const workspace = new Workspace();
    workspace.assemble("p.com", program(mode));
    eventually(() => {
      const { bytes } = workspace.dos(["--timeout=1", "--screenshot=s.png", "--keys=<click 20,20>", "p.com"]);
      const [x, y] = wordsOf(bytes), picture = readScreenshot(workspace.path("s.png"));
      assert.ok(x > 100 && x < 400 && y > height / 2 && y < height, `${x}, ${y}`);
      assert.equal(picture.lit, 256);
      assert.equal(picture.row(Math.floor(x / scale) - 1, y, 18), `0${"F".repeat(16)}0`);
    });
  });
}
