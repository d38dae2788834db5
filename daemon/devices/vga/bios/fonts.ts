/** Function 11h. */
import { farPointer } from "../../../cpu/memory.ts";
import { CallTable } from "../../../guest/call_table.ts";
import { readVector, writeVector } from "../../../guest/vectors.ts";
import type { Adapter } from "../adapter.ts";
import { isTextMode } from "../data_area.ts";
import { Sequencer } from "../registers.ts";
import { HALF_FONT_8, matchCodePage, romDirectory, romFont, romPointer, Vector } from "../rom.ts";

const TextFont = { USER: 0, SELECT: 3, RESIZES: 0x10 } as const;
const ROM_FONT_HEIGHTS: Readonly<Record<number, number | undefined>> = { 1: 14, 2: 8, 4: 16 };
const ROWS_BY_CODE = [undefined, 14, 25, 43];

/** The card's part of subfunctions 00h to 14h; the console's handler sees to the number of rows. */
export function loadTextFont(bios: Adapter): void {
  const { regs, vdm: { memory } } = bios,
    kind = regs.al & ~TextFont.RESIZES,
    romHeight = ROM_FONT_HEIGHTS[kind];
  const resizes = regs.al !== kind && isTextMode(bios.data.videoMode);
  if (resizes) bios.cardInUse?.expectNewGeometry();
  // Planes that are made later start with the ROM font of the cells' height, so 43 and 50 rows need none.
  if (romHeight && resizes && regs.bl === 0 && !bios.cardInUse?.hasPlanes) return;

  const { card } = bios;
  card.changed = true;
  if (romHeight) card.memory.storeFont(regs.bl, 0, romHeight, romFont(memory, romHeight).glyphs);
  else if (kind === TextFont.SELECT) card.registers.sequencer[Sequencer.FONT_SELECT] = regs.bl & 0x3f;
  else if (kind === TextFont.USER) {
    const glyphs = memory.view(regs.linear("es", regs.bp), Math.min(regs.cx, 256) * regs.bh);
    card.memory.storeFont(regs.bl, regs.dx, regs.bh, glyphs);
  }
  if (resizes) card.expectNewGeometry();
}

function userFont({ regs }: Adapter): number {
  return farPointer(regs.es, regs.bp);
}

function setGraphicsFont({ vdm, regs, data }: Adapter, pointer: number, height: number): void {
  writeVector(vdm.memory, Vector.GRAPHICS_FONT, pointer);
  if (isTextMode(data.videoMode)) return;
  data.characterHeight = height;
  data.lastRow = (regs.bl === 0 ? regs.dl : ROWS_BY_CODE[regs.bl] ?? 25) - 1;
}

function setRomGraphicsFont(height: number): (bios: Adapter) => void {
  return (bios) => setGraphicsFont(bios, romFont(bios.vdm.memory, height).pointer, height);
}

function describeFont({ vdm, regs, data }: Adapter): void {
  const { memory } = vdm, rom = romDirectory(memory);
  const inRom = [
    rom.font14,
    rom.font8,
    rom.font8 + HALF_FONT_8,
    rom.noAlternates,
    rom.font16,
    rom.noAlternates,
  ];
  const pointers = [
    readVector(memory, Vector.UPPER_FONT),
    readVector(memory, Vector.GRAPHICS_FONT),
    ...inRom.map(romPointer),
  ];
  matchCodePage(vdm);
  if (regs.bh < pointers.length) {
    regs.es = pointers[regs.bh] >>> 16;
    regs.bp = pointers[regs.bh];
  }
  regs.cx = data.characterHeight;
  regs.dl = data.lastRow;
}

export const FONT_CALLS = new CallTable<Adapter>("bios", "10/11", [
  [
    0x20,
    "set_upper_font",
    (bios) => writeVector(bios.vdm.memory, Vector.UPPER_FONT, userFont(bios)),
    "es bp",
  ],
  [
    0x21,
    "set_graphics_font",
    (bios) => setGraphicsFont(bios, userFont(bios), bios.regs.cx),
    "es bp cx bl dl",
  ],
  [0x22, "use_8x14_font", setRomGraphicsFont(14), "bl dl"],
  [0x23, "use_8x8_font", setRomGraphicsFont(8), "bl dl"],
  [0x24, "use_8x16_font", setRomGraphicsFont(16), "bl dl"],
  [0x30, "describe_font", describeFont, "bh -> es bp cx dl"],
]);
