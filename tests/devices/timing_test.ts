/** Loops that count against a device give the same answers on any host, so nothing here is measured twice. */
import assert from "node:assert/strict";
import { assembleVideo, draw } from "../support/pictures.ts";
import { assertNear, probe } from "../support/probe.ts";
import { Workspace } from "../support/workspace.ts";

/** Waits for the end of the next scan line of the picture, or jumps to `retrace`. */
const lineEnd = (retrace: string) => `
  .shown: in al, dx
    test al, 8
    jnz ${retrace}
    test al, 1
    jnz .shown
  .blank: in al, dx
    test al, 1
    jz .blank`;

const AFTER_RETRACE = `await_retrace
  .pulse: in al, dx
    test al, 8
    jnz .pulse`;

Deno.test("a frame has as many horizontal blanks as its mode has lines", () => {
  for (const [mode, lines] of [[3, 400], [0x10, 350], [0x12, 480], [0x13, 400]]) {
    for (const counter of ["cx", "word [count]"]) {
      const { words } = draw(`video ${mode}
        jmp start
        count: dw 0
      start: mov ${counter}, 0
        ${AFTER_RETRACE}
        ${lineEnd("done")}
        inc ${counter}
        jmp .shown
      done: mov ax, ${counter}
        report ax`);
      assert.deepEqual(words, [lines], `mode ${mode}, counted in ${counter}`);
    }
  }
});

Deno.test("a text program that moves DI at each read, as against snow, still sees the retrace", () => {
  const { words } = draw(`mov dx, 3DAh
    again: inc di
      in al, dx
      and ax, 8
      jz again
      report ax`);
  assert.deepEqual(words, [8]);
});

Deno.test("the PIT and the beam agree on the time of a hundred lines", () => {
  const latch = "outb 43h, 0\nin al, 40h\nxchg al, ah\nin al, 40h\nxchg al, ah\nmov dx, 3DAh";
  const skip = (name: string, lines: number) => `${name}: mov cx, ${lines}\n${lineEnd(name)}\nloop .shown`;
  const { words: [cycles] } = draw(`video 13h
    outb 43h, 34h
    outb 40h, 0, 0
    cli
  start: ${AFTER_RETRACE}
    ${skip("first", 1)}
    ${latch}
    mov bx, ax
    ${skip("second", 100)}
    ${latch}
    sub bx, ax
    report bx`);
  assertNear(cycles, 100 * 800 / 25.175 * 1.193182, 0.005);
});

Deno.test("a loop that counts its turns until the retrace is not put to sleep", () => {
  const { words: [turns] } = draw(`video 13h
    cli
    jmp start
    count: dw 0
  start: ${AFTER_RETRACE}
  .turn: inc word [count]
    in al, dx
    test al, 8
    jz .turn
    report [count]`);
  assertNear(turns, 12_400, 0.1);
});

/** Fills the top left of mode 13h with colour 1, then for some frames runs `top` and, 200 scan lines on, `middle`. */
function splitScreen(top: string, middle: string) {
  return draw(`video 13h
    window 0A000h
    xor di, di
    mov al, 1
    mov cx, 320 * 150
    rep stosb
    mov bp, 4
  frame: ${AFTER_RETRACE}
    ${top}
    mov dx, 3DAh
    mov cx, 200
    ${lineEnd("frame")}
    loop .shown
    ${middle}
    dec bp
    jnz frame`).picture;
}

Deno.test("a palette that changes in mid-frame is drawn from that line on", () => {
  const picture = splitScreen("outb 3C8h, 1\noutb 3C9h, 63, 0, 0", "outb 3C8h, 1\noutb 3C9h, 0, 63, 0");
  assert.deepEqual([0, 99, 100, 149].map((y) => picture.at(0, y)), [0xff0000, 0xff0000, 0x00ff00, 0x00ff00]);
});

Deno.test("a colour that the BIOS sets in mid-frame is drawn from that line on", () => {
  const picture = splitScreen("video 1010h, 1, 0, 3F00h", "video 1010h, 1, 3F00h, 0");
  assert.deepEqual([0, 99, 101, 149].map((y) => picture.at(0, y)), [0xff0000, 0xff0000, 0x00ff00, 0x00ff00]);
});

Deno.test("in mid-frame a new line length counts at once, and a new start address at the retrace", () => {
  const picture = splitScreen("crtc 13h, 40\ncrtc 0Ch, 0", "crtc 13h, 80\ncrtc 0Ch, 5");
  // The frame starts 16 lines in, and below line 100 it shows every second line of the 34 that are left.
  assert.deepEqual([116, 117].map((y) => picture.row(0, y, 1)), ["1", "0"]);
});

Deno.test("the Sound Blaster's interrupt comes before a probe's count of turns runs out", () => {
  const dsp = (...bytes: number[]) => bytes.map((byte) => `mov al, ${byte}\nout dx, al`).join("\n");
  for (const turn of ["nop", "in al, dx"]) {
    probe(`
      mov dx, handler
      mov ax, 250Dh
      int 21h
      in al, 21h
      and al, ~20h
      out 21h, al
      mov dx, 22Ch
      ${dsp(0x40, 0x83, 0x80, 39, 0)}   ; 5 ms of silence
      xor cx, cx
    spin: ${turn}
      cmp byte [came], 0
      loope spin
      mov al, [came]
      expect al, 1
      ---
    came: db 0
    handler: inc byte [cs:came]
      iret`);
  }
});

Deno.test("a program that asks only so often for a new time gets one", () => {
  for (const read of ["mov ah, 0\nint 1Ah", "mov ah, 2Ch\nint 21h"]) {
    probe(`
      mov bp, 3
    name: mov ah, 19h
      int 21h
      ${read}
      mov si, dx
      mov di, 50
    again: dec di
      jz spent
      ${read}
      cmp si, dx
      je again
      dec bp
      jnz name
    spent: mov ax, bp
      expect ax, 0`);
  }
});

Deno.test("work that is timed from a change of the clock takes some time", () => {
  for (const read of ["mov ah, 0\nint 1Ah", "mov ah, 2Ch\nint 21h"]) {
    probe(`
      mov bp, 4
    measure: mov di, 4
    settle: ${read}
      dec di
      jnz settle
      mov si, dx
    edge: ${read}
      cmp si, dx
      je edge
      mov si, dx
      mov cx, 30000
      loop $
      ${read}
      cmp si, dx
      je no_time
      dec bp
      jnz measure
    no_time: mov ax, bp
      expect ax, 0`);
  }
});

Deno.test("a program that only waits for a time or a retrace sleeps", () => {
  const ticks = "mov ah, 0\nint 1Ah";
  const waits = [
    `${ticks}\nlea bx, [edx + 5]\nagain: ${ticks}\nsub dx, bx\njs again`,
    "mov ax, 13h\nint 10h\nmov cx, 10\nagain: await_retrace\nloop again",
  ];
  for (const wait of waits) {
    const workspace = new Workspace();
    assembleVideo(workspace, "wait.com", wait);
    const { status, stderr } = workspace.dos(["--trace", "bios,io", "--screenshot", "s.png", "wait.com"]);
    assert.equal(status, 0);
    const calls = stderr.split(/1A\/00|in 03DA/).length - 1;
    assert.ok(calls > 1 && calls < (wait.includes("1Ah") ? 500 : 6000), `${calls} calls`);
  }
});

Deno.test("a loop that is timed by the PIT's counter takes a Pentium's time", () => {
  const latch = "mov al, 0\nout 43h, al\nin al, 40h\nxchg al, ah\nin al, 40h\nxchg al, ah";
  const [cycles] = probe(`
    cli
    ${latch}
    mov bx, ax
    mov cx, 50000
  turn: loop turn
    ${latch}
    sub bx, ax
    emit bx`);
  // The counter falls by two in each cycle, and the count of instructions is rough.
  assert.ok(cycles > 1000 && cycles < 3000, `${cycles}`);
});

Deno.test("the turns of a loop between two timer interrupts fit a word when divided by 55", () => {
  const [turns] = probe(`
    mov dx, handler
    mov ax, 251Ch
    int 21h
  first: cmp byte [ticks], 0
    je first
    mov bl, [ticks]
    xor ax, ax
    xor dx, dx
  turn: add ax, 1
    adc dx, 0
    cmp bl, [ticks]
    je turn
    mov cx, 55
    div cx
    emit ax
    ---
  ticks: db 0
  handler: inc byte [cs:ticks]
    iret`);
  assert.ok(turns > 1000, `${turns}`);
});
