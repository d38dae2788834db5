import assert from "node:assert/strict";
import { draw } from "../../support/pictures.ts";

Deno.test("text has 9-dot cells, with line drawing and bright backgrounds", () => {
  const { picture } = draw(`
    video 3
    video 1003h, 0
    window 0B800h
    mov dword [es:0], 0C1B11EDFh`);
  assert.deepEqual([picture.size, picture.row(0, 0, 18), picture.row(0, 15, 9)], [
    ...["720x400", "EEEEEEEEEC1C1C1C1C", "111111111"],
  ]);
});

Deno.test("text modes of other sizes", () => {
  const sizes = {
    "video 1": "360x400",
    "video 3\n video 1112h, 0": "720x400",
    "video 1201h, 30h\n video 3": "640x350",
    "video 1200h, 30h\n video 3": "640x200",
  };
  for (const [source, size] of Object.entries(sizes)) assert.equal(draw(source).picture.size, size, source);
  const fifty = draw("video 3\n video 1112h, 0\n window 0B800h\n mov word [es:160 * 49], 2DBh").picture;
  assert.deepEqual([fifty.row(0, 391, 2), fifty.row(0, 392, 2), fifty.lit], ["00", "22", 72]);
  assert.equal(draw("video 7\n window 0B000h\n mov word [es:0], 0FDBh").picture.row(0, 0, 2), "FF");
});

Deno.test("fonts load through the BIOS and through plane 2, and two show at once", () => {
  const { picture } = draw(`
    video 3
    window 0B800h
    mov dword [es:0], 0F410741h
    window cs
    mov bp, glyph
    video 1100h, 1000h, 1, "A"
    sequencer 2, 4
    sequencer 4, 7
    graphics 5, 0
    graphics 6, 4
    window 0A000h
    mov byte [es:4000h + "A" * 32], 0Fh
    sequencer 2, 3
    sequencer 4, 3
    graphics 5, 10h
    graphics 6, 0Eh
    video 1103h, 4
    quit
  glyph: db 0A0h
    times 15 db 0`);
  assert.deepEqual([picture.row(0, 0, 18), picture.lit], ["7070000000000FFFF0", 6]);
});

Deno.test("the ROM's fonts follow the code page", () => {
  const glyph = (...options: string[]) =>
    draw("video 13h\n video 0E83h, 15", ...options).picture.row(0, 6, 8);
  assert.equal(glyph(), "00FFFFFF");
  assert.equal(glyph("--codepage", "866"), "FFFF0000");
});

Deno.test("the CRTC's cursor and start address agree with the BIOS data area both ways", () => {
  const { words } = draw(`
    video 3
    video 0200h, 0, 0, 0305h
    outb 3D4h, 0Fh
    inc dx
    in al, dx
    xor ah, ah
    report ax
    crtc 0Eh, 1
    crtc 0Fh, 47h
    video 0300h, 0
    report dx
    video 0501h
    outb 3D4h, 0Ch
    inc dx
    in al, dx
    xor ah, ah
    report ax`);
  assert.deepEqual(words, [3 * 80 + 5, 0x0407, 8]);
});
