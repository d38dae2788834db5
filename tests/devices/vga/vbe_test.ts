import assert from "node:assert/strict";
import { draw } from "../../support/pictures.ts";

const DONE = 0x004f, FAILED = 0x014f;

/** Enters 32-bit DPMI, and gives FS the frame buffer whose physical address is at `buffer + 28h`. */
const MAP_FRAME_BUFFER = `
  mov ah, 4Ah
  mov bx, 1000h
  int 21h
  mov ax, 1687h
  int 2Fh
  push es
  push di
  mov ah, 48h
  lea bx, [si + 1]
  int 21h
  mov es, ax
  mov bp, sp
  mov ax, 1
  call far [bp]
  mov cx, [8028h]
  mov bx, [802Ah]
  mov si, 100h
  xor di, di
  mov ax, 800h
  int 31h
  mov dx, cx
  mov si, bx
  mov cx, 1
  xor ax, ax
  int 31h
  mov bx, ax
  mov cx, si
  mov ax, 7
  int 31h
  mov cx, 0FFh
  mov dx, 0FFFFh
  mov ax, 8
  int 31h
  mov fs, bx`;

Deno.test("the controller reports version 2.0, and each listed mode can be described", () => {
  const { words } = draw(`
    mov di, 8000h
    mov dword [di], "VBE2"
    video 4F00h
    report ax, [di], [di + 4], [di + 12h]
    lfs si, [di + 0Eh]
  next: mov cx, [fs:si]
    inc cx
    jz over
    dec cx
    video 4F01h
    report ax, cx, [di + 12h], [di + 14h], [di + 18h], [di + 10h]
    add si, 2
    jmp next
  over:`);
  assert.deepEqual(words.splice(0, 4), [DONE, 0x4556, 0x0200, 256]);
  const modes = new Map<number, string>();
  while (words.length > 0) {
    const [status, mode, width, height, format, pitch] = words.splice(0, 6);
    assert.equal(status, DONE);
    modes.set(mode, `${width}x${height}x${format >> 8} ${pitch}`);
  }
  assert.deepEqual([0x101, 0x104, 0x10d, 0x114, 0x11b, 0x188].map((mode) => modes.get(mode)), [
    ...["640x480x8 640", "1024x768x4 128", "320x200x15 640", "800x600x16 1600"],
    ...["1280x1024x32 5120", "1280x1024x24 3840"],
  ]);
});

Deno.test("banked modes of each depth show their first and last pixels", () => {
  const modes = [
    [0x101, 640, 480, [12], 0xff5555],
    [0x110, 640, 480, [0x10, 0x7c], 0xff0084],
    [0x114, 800, 600, [0xe0, 0x07], 0x00ff00],
    [0x187, 1024, 768, [0x56, 0x34, 0x12], 0x123456],
    [0x11b, 1280, 1024, [0x21, 0x43, 0x65, 0x87], 0x654321],
  ] as const;
  for (const [mode, width, height, bytes, rgb] of modes) {
    const put = (address: number) =>
      `video 4F05h, 0, 0, ${address >> 16}\n` +
      bytes.map((byte, i) => `mov byte [es:${(address & 0xffff) + i}], ${byte}\n`).join("");
    const { picture, words } = draw(`
      video 4F02h, ${mode}
      window 0A000h
      ${put(0)}${put((width * height - 1) * bytes.length)}
      video 4F05h, 0, 0, 0
      report [es:0]`);
    assert.deepEqual(
      [picture.size, picture.at(0, 0), picture.at(width - 1, height - 1), picture.lit, words[0] & 0xff],
      [`${width}x${height}`, rgb, rgb, 2, bytes[0]],
    );
  }
});

Deno.test("a 16-colour mode is planar across banks, switched by the window function", () => {
  const { picture } = draw(`
    mov di, 8000h
    video 4F01h, 0, 104h
    video 4F02h, 104h
    xor bx, bx
    mov dx, 1
    call far [di + 0Ch]
    window 0A000h
    sequencer 2, 10
    mov byte [es:1], 0C0h`);
  assert.deepEqual([picture.size, picture.row(8, 512, 3), picture.lit], ["1024x768", "AA0", 2]);
});

Deno.test("a DPMI client draws in the linear frame buffer, whether or not it has asked for it", () => {
  for (const mode of ["4115h", "115h"]) {
    const { picture } = draw(`
      mov di, 8000h
      video 4F01h, 0, 115h
      video 4F02h, ${mode}
      ${MAP_FRAME_BUFFER}
      mov byte [fs:0], 1
      mov edi, (800 * 599 + 799) * 4
      mov dword [fs:edi], 0ABCDEFh`);
    assert.deepEqual([picture.size, picture.at(799, 599), picture.lit], ["800x600", 0xabcdef, 2]);
  }
});

Deno.test("a 32-bit client calls the protected-mode interface", () => {
  const { picture } = draw(`
    video 4F0Ah, 0
    push ds
    push es
    pop ds
    pop es
    mov si, di
    mov di, 9000h
    rep movsb
    push es
    pop ds
    mov di, 8000h
    video 4F01h, 0, 101h
    video 4F02h, 101h
    ${MAP_FRAME_BUFFER}
    mov bx, 0A000h
    mov ax, 2
    int 31h
    mov gs, ax
    mov bx, cs
    mov ax, 0Ah
    int 31h
    mov bx, ax
    mov cx, 40FBh
    mov ax, 9
    int 31h
    push bx
    push wide
    retf
    bits 32
  %macro interface 4
    movzx eax, word [9000h + %1 * 2]
    add eax, 9000h
    mov bx, %2
    mov cx, %3
    mov dx, %4
    call eax
  %endmacro
  wide: interface 0, 0, 0, 2
    mov byte [gs:5], 200
    interface 1, 80h, 8000h, 0
    push ds
    pop es
    mov edi, colour
    interface 2, 0, 1, 200
    quit
  colour: db 0, 63, 0, 0`);
  assert.deepEqual([picture.at(5, 0), picture.lit], [0x00ff00, 1]);
});

Deno.test("line length, display start, an 8-bit DAC and its palette", () => {
  const { picture, words } = draw(`
    video 4F02h, 101h
    video 4F06h, 0, 1024
    report ax, bx, cx, dx
    video 4F07h, 80h, 100, 60
    video 4F07h, 1
    report cx, dx
    video 4F08h, 0800h
    report bx
    mov di, 8000h
    mov dword [di], 0FE8001h
    video 4F09h, 0, 1, 7
    video 4F05h, 0, 0, 1
    window 0A000h
    mov byte [es:103], 7
    video 4F03h
    report bx`);
  assert.deepEqual(words, [DONE, 1024, 1024, 16384, 100, 60, 0x0800, 0x101]);
  assert.deepEqual([picture.at(3, 4), picture.lit], [0xfe8001, 1]);
});

Deno.test("impossible requests fail and change nothing", () => {
  const { picture, words } = draw(`
    video 4F05h, 0, 0, 1
    report ax
    video 4F02h, 107h
    ${
    [
      "4F02h, 1FFh",
      "4F02h, 4102h",
      "4F05h, 0, 0, 256",
      "4F06h, 0, 100",
      "4F07h, 0, 0, 0FFFFh",
      "4F09h, 0, 2, 255",
      "4F7Fh",
    ].map((call) => `video ${call}\n report ax`).join("\n")
  }`);
  assert.deepEqual(words, [...Array(7).fill(FAILED), 0x0100]);
  assert.equal(picture.size, "1280x1024");
});

Deno.test("a mode set clears memory unless told not to, and the BIOS writes text in a VBE mode", () => {
  const source = (again: string) => `video 4F02h, 111h\n video 0EDBh, 14\n video 4F02h, ${again}`;
  assert.equal(draw(source("111h")).picture.lit, 0);
  const { picture } = draw(source("8111h"));
  assert.deepEqual([picture.at(7, 15), picture.lit], [0xffff52, 128]);
  assert.equal(draw(`${source("3")}\n window 0B800h\n mov byte [es:0], "x"`).picture.size, "720x400");
});

Deno.test("a program that switches banks for every pixel, and then stops doing so, loses none", () => {
  const { picture, words } = draw(`
    video 4F02h, 101h
    window 0A000h
    xor si, si
  pixel: mov dx, si
    and dx, 3
    video 4F05h, 0
    inc byte [es:si]
    inc si
    jnz pixel
    await_retrace
    await_retrace
    report [es:2]
    inc byte [es:0]`);
  assert.deepEqual([picture.lit, picture.row(0, 0, 5), words], [0x1_0001, "10001", [0x0100]]);
});

Deno.test("BIOS text scrolls across banks", () => {
  const { picture } = draw(`
    video 4F02h, 101h
    video 0200h, 0, 0, 074Fh
    video 09DBh, 2, 1
    video 0601h, 0, 0, 0FFFFh
    video 0701h, 0, 0, 0FFFFh
    video 0601h, 0, 0, 0FFFFh`);
  assert.deepEqual([picture.lit, picture.row(631, 96, 2), picture.row(631, 111, 2)], [128, "02", "02"]);
});
