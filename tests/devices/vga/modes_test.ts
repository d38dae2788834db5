import assert from "node:assert/strict";
import { draw } from "../../support/pictures.ts";

const UNCHAINED = `
  video 13h
  sequencer 4, 6
  crtc 14h, 0
  crtc 17h, 0E3h
  window 0A000h`;

Deno.test("every standard mode has its size, and a BIOS pixel in its last corner", () => {
  const modes = [
    [0x04, 320, 200, 3, 0xffffff],
    [0x05, 320, 200, 1, 0x55ffff],
    [0x06, 640, 200, 1, 0xffffff],
    [0x0d, 320, 200, 6, 0xaa5500],
    [0x0e, 640, 200, 9, 0x5555ff],
    [0x0f, 640, 350, 1, 0xaaaaaa],
    [0x10, 640, 350, 14, 0xffff55],
    [0x11, 640, 480, 1, 0xffffff],
    [0x12, 640, 480, 6, 0xaa5500],
    [0x13, 320, 200, 40, 0xff0000],
    [0x6a, 800, 600, 12, 0xff5555],
  ];
  for (const [mode, width, height, colour, rgb] of modes) {
    const { picture, words } = draw(`
      video ${mode}
      video ${0xc00 + colour}, 0, ${width - 1}, ${height - 1}
      video 0D00h
      xor ah, ah
      report ax
      video 0F00h
      report ax`);
    assert.deepEqual(
      [picture.size, picture.lit, picture.at(width - 1, height - 1), words],
      [`${width}x${height}`, 1, rgb, [colour, (width / 8 << 8) | mode]],
      `mode ${mode.toString(16)}`,
    );
  }
});

Deno.test("CGA memory is interleaved, and function 0Bh picks its colours", () => {
  const pixels = `
    window 0B800h
    mov byte [es:0], 00011011b
    mov byte [es:2001h], 11100100b
    mov byte [es:80], 11000000b`;
  const { picture } = draw(`video 4\n${pixels}`);
  assert.deepEqual([0, 1, 2].map((y) => picture.row(0, y, 8)), ["0BDF0000", "0000FDB0", "F0000000"]);
  assert.equal(draw(`video 4\n video 0B00h, 100h\n video 0B00h, 1\n${pixels}`).picture.row(0, 0, 4), "1246");
  assert.equal(draw(`video 6\n${pixels}`).picture.row(8, 1, 8), "FFF00F00");
});

Deno.test("mode 13h has the standard palette, a DAC that reads back, and a pixel mask", () => {
  const { picture, words } = draw(`
    video 13h
    window 0A000h
    xor di, di
    xor ax, ax
  ramp: stosb
    inc al
    jnz ramp
    outb 3C8h, 254
    outb 3C9h, 63, 0, 32, 1, 2, 0C3h
    outb 3C7h, 255
    mov dx, 3C9h
    %rep 3
      in al, dx
      report ax
    %endrep`);
  assert.equal(picture.row(0, 0, 16), "0123456789ABCDEF");
  assert.deepEqual([31, 32, 36, 44, 48, 54, 247, 254].map((x) => picture.at(x, 0)), [
    ...[0xffffff, 0x0000ff, 0xff00ff, 0xffff00, 0x00ff00, 0x007dff, 0x2c3041, 0xff0082],
  ]);
  assert.deepEqual(words, [1, 2, 3]);
  assert.equal(draw("video 13h\n video 0C0Fh, 0, 0, 0\n outb 3C6h, 3").picture.row(0, 0, 1), "3");
});

Deno.test("the four write modes, with set/reset, rotation, logic and the bit mask", () => {
  const { picture } = draw(`
    video 12h
    window 0A000h
    sequencer 2, 5                      ; planes 0 and 2
    mov word [es:0], 0FF0h
    sequencer 2, 15

    graphics 0, 2
    graphics 1, 3                       ; planes 0 and 1 from set/reset
    graphics 3, 2                       ; rotate by two
    mov byte [es:80], 0C0h
    graphics 1, 0

    mov al, [es:0]
    graphics 3, 18h                     ; exclusive or with the latches
    graphics 8, 3Ch
    mov byte [es:160], 0FFh
    graphics 3, 0

    graphics 5, 1
    mov byte [es:240], 0
    graphics 5, 2
    mov byte [es:320], 9
    graphics 5, 3
    mov byte [es:400], 0AAh`);
  assert.equal(picture.row(0, 0, 16), "5555000000005555");
  assert.deepEqual([1, 2, 3, 4, 5].map((y) => picture.row(0, y, 8)), [
    "22EE2222",
    "55AAFF00",
    "55550000",
    "55999900",
    "55252000",
  ]);
});

Deno.test("both read modes, and string instructions through the planes", () => {
  const { picture, words } = draw(`
    video 0Dh
    window 0A000h
    graphics 0, 12
    graphics 1, 15
    xor di, di
    mov cx, 20
    rep stosw
    graphics 1, 0
    sequencer 2, 1
    jmp copy
  bits_: times 40 db 0F0h
  copy: mov si, bits_
    xor di, di
    mov cx, 40
    rep movsb
    sequencer 2, 15

    graphics 5, 1
    xor si, si
    mov di, 40 * 100
    mov cx, 40
    es rep movsb
    graphics 4, 2
    report [es:0]
    graphics 4, 0
    report [es:0]
    graphics 5, 8
    graphics 2, 12
    report [es:0]
    graphics 7, 14
    report [es:0]`);
  assert.equal(picture.row(0, 100, 320), "DDDDCCCC".repeat(40));
  assert.equal(picture.lit, 640);
  assert.deepEqual(words, [0xffff, 0xf0f0, 0x0f0f, 0xffff]);
});

Deno.test("mode X: 320x240 with a plane for each fourth pixel, and a second page", () => {
  const { picture } = draw(`${UNCHAINED}
    outb 3C2h, 0E3h
    crtc 11h, 2Ch
    crtc 6, 0Dh
    crtc 7, 3Eh
    crtc 10h, 0EAh
    crtc 12h, 0DFh
    sequencer 2, 15
    mov byte [es:0], 1
    sequencer 2, 6
    mov byte [es:8000h], 2
    sequencer 2, 8
    mov byte [es:8000h + 80 * 240 - 1], 3
    crtc 0Ch, 80h`);
  assert.deepEqual([picture.size, picture.row(0, 0, 4), picture.row(316, 239, 4), picture.lit], [
    ...["320x240", "0220", "0003", 3],
  ]);
});

Deno.test("memory survives a change between chained and unchained", () => {
  const { words } = draw(`
    video 13h
    window 0A000h
    mov dword [es:8], 44332211h
    sequencer 4, 6
    graphics 4, 2
    report [es:8]
    sequencer 2, 2
    mov byte [es:8], 99h
    sequencer 4, 0Eh
    report [es:8]`);
  assert.deepEqual(words, [0x0033, 0x9911]);
});

Deno.test("panning moves the upper part of a split screen, and the lower part starts at address 0", () => {
  const { picture } = draw(`${UNCHAINED}
    crtc 13h, 64                        ; 512 pixels in a row
    mov byte [es:0], 4
    mov byte [es:128 * 101 + 1], 2
    crtc 0Ch, 32h                       ; row 100
    crtc 9, 01h
    crtc 7, 1Fh
    crtc 18h, 299 - 256
    attribute 10h, 61h
    attribute 13h, 6`);
  assert.deepEqual([picture.row(0, 1, 6), picture.row(0, 150, 6), picture.lit], ["022220", "444400", 8]);
});

Deno.test("the palette registers and colour pages pick DAC entries", () => {
  const { picture, words } = draw(`
    video 10h
    video 0C01h, 0, 0, 0
    video 1000h, 2401h
    video 1013h, 0201h
    video 1010h, 0A4h, 1020h, 3F00h
    video 101Ah
    report bx
    video 1007h, 1
    report bx`);
  assert.equal(picture.at(0, 0), 0xff4182);
  assert.deepEqual(words, [0x0200, 0x2401]);
});

Deno.test("the BIOS draws, finds and scrolls characters in each kind of memory", () => {
  for (const [mode, height, ink] of [[4, 8, "F"], [0x0d, 8, "3"], [0x12, 16, "3"], [0x13, 8, "3"]] as const) {
    const { picture, words } = draw(`
      video ${mode}
      video 0200h, 0, 0, 0201h
      video 0E41h, 3
      video 0EDDh, 3
      video 0601h, 0, 0, 0FFFFh
      video 0200h, 0, 0, 0101h
      video 0800h
      report ax`);
    assert.deepEqual(words, [0x41], `mode ${mode}`);
    const halfBlock = `${ink.repeat(4)}0000`;
    assert.deepEqual([-1, 0, height - 1, height].map((y) => picture.row(16, height + y, 8)), [
      ...["00000000", halfBlock, halfBlock, "00000000"],
    ]);
  }
});

Deno.test("programs that probe the BIOS find a colour VGA", () => {
  const { words } = draw(`
    video 1A00h
    report ax, bx
    video 1200h, 0FF10h
    report bx
    video 1200h, 32h
    report ax
    video 12h
    mov di, 8000h
    video 1B00h, 0
    report ax, [di + 22h], [di + 27h]
    video 1130h, 0300h
    report [es:bp + 8], cx
    window 0F000h
    report [es:0FA6Eh + 8]
    window 0C000h
    report [es:0], [es:1Eh]`);
  assert.deepEqual(words, [0x1a1a, 8, 3, 0x1212, 0x1b1b, 0x101e, 16, 0x817e, 16, 0x817e, 0xaa55, 0x4249]);
});

Deno.test("a saved state brings back the mode and its colours", () => {
  const { picture, words } = draw(`
    video 12h
    video 1010h, 1, 0, 3F00h
    video 0C01h, 0, 5, 5
    video 1C00h, 0, 7
    report bx
    video 1C01h, 8000h, 7
    video 8Dh
    video 1C02h, 8000h, 7
    video 0F00h
    report ax`);
  assert.deepEqual([picture.size, picture.at(5, 5), words], ["640x480", 0xff0000, [14, 0x5012]]);
});

Deno.test("a program that waits for retraces gets no more than 70 a second", () => {
  const { words: [before, after] } = draw(`
    video 13h
    window 40h
    report [es:6Ch]
    mov cx, 35
  next: await_retrace
    loop next
    report [es:6Ch]`);
  assert.ok(((after - before) & 0xffff) >= 7, `${after - before} ticks`);
});

Deno.test("the status register shows horizontal blanks, and the blank before a retrace", () => {
  const waits = `
    mov dx, 3DAh
    mov cx, 500
  shown: in al, dx
    test al, 1
    jnz shown
  blank: in al, dx
    test al, 1
    jz blank
    loop shown
  porch: xor bx, bx
  more: in al, dx
    and al, 9
    cmp al, 1
    jne porch
    inc bx
    cmp bx, 5
    jb more
    report bx`;
  for (const mode of [3, 0x13]) assert.deepEqual(draw(`video ${mode}\n${waits}`).words, [5]);
});

Deno.test("compiled code draws in the planes as the interpreter does", () => {
  const source = `
    video 12h
    window 0A000h
    mov ebp, 1
    mov cx, 20000
  step: imul ebp, 69069
    inc ebp
    mov eax, ebp
    shr eax, 16
    mov bx, ax
    and bx, 7
    mov al, [registers + bx]
    mov dx, 3CEh
    out dx, ax
    mov dx, 3C4h
    mov al, 2
    out dx, al
    inc dx
    mov al, bl
    xor al, ah
    out dx, al
    imul di, bp, 3
    and di, 7FFFh
    add si, [es:di + 100]
    mov [es:di], ebp
    test cl, cl
    jnz short_
    push cx
    mov cx, 300
    rep stosw
    pop cx
  short_: loop step
    report si
    graphics 5, 0
    quit
  registers: db 0, 1, 2, 3, 4, 5, 7, 8`;
  const compiled = draw(source), interpreted = draw(source, "--cpu", "interpreter");
  assert.ok(compiled.picture.lit > 50_000);
  assert.deepEqual(compiled, interpreted);
});
