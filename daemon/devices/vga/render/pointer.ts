import type { MousePointer } from "../../../vdd/services/input.ts";
import { cellHeight, cellWidth, isGraphics, type VgaRegisters } from "../registers.ts";
import type { Picture } from "./picture.ts";

const WHITE = 0xff_ffff;
/** The driver's own text pointer inverts the low three bits of both colours. */
const TEXT_INVERSION = 0xaa_aaaa;
const VIRTUAL_WIDTH = 640;

function paintBlock(
  { pixels, width, height }: Picture,
  [left, top, columns, rows]: readonly number[],
  colourAt: (old: number, x: number, y: number) => number,
): void {
  for (let y = Math.max(0, -top); y < Math.min(rows, height - top); y++) {
    for (let x = Math.max(0, -left); x < Math.min(columns, width - left); x++) {
      const at = (top + y) * width + left + x;
      pixels[at] = colourAt(pixels[at], x, y);
    }
  }
}

/** Draws the mouse driver's pointer over a picture, so that it never is in video memory. */
export function paintPointer(picture: Picture, registers: VgaRegisters, pointer: MousePointer): void {
  const { x, y, hotX, hotY, masks } = pointer;
  if (isGraphics(registers)) {
    const left = picture.width < VIRTUAL_WIDTH && !registers.extension ? x >> 1 : x;
    paintBlock(picture, [left - hotX, y - hotY, 16, 16], (old, column, row) => {
      const bit = 0x8000 >> column;
      return (masks[row] & bit ? old : 0) ^ (masks[16 + row] & bit ? WHITE : 0);
    });
  } else {
    const width = cellWidth(registers), height = cellHeight(registers);
    const column = x >> (picture.width <= 40 * width ? 4 : 3);
    paintBlock(picture, [column * width, (y >> 3) * height, width, height], (old) => old ^ TEXT_INVERSION);
  }
}
