/** Pixels, characters and scrolling in graphics modes. */
import { farToLinear } from "../../../cpu/memory.ts";
import { CallTable } from "../../../guest/call_table.ts";
import type { Vdm } from "../../../vdd/vdd.ts";
import { readVector } from "../../../guest/vectors.ts";
import type { Adapter } from "../adapter.ts";
import { cursorAddress } from "../data_area.ts";
import { STANDARD_MODES } from "../mode_table.ts";
import { Crtc, setCrtcWord } from "../registers.ts";
import { Vector } from "../rom.ts";
import { LAST_CGA_MODE, type Surface, surfaceOf } from "./surface.ts";
import { type Area, type Cell, type CharacterSurface, cursorOf, textCalls } from "./text_calls.ts";

const XOR = 0x80;
const Ascii = { BELL: 7, BACKSPACE: 8, LINE_FEED: 10, RETURN: 13 } as const;
const MAX_CHARACTER_HEIGHT = 32;

function hasPage({ data }: Adapter, page: number): boolean {
  return page < (STANDARD_MODES[data.videoMode]?.pages ?? 1);
}

function characterHeight({ data }: Adapter): number {
  return Math.min(data.characterHeight, MAX_CHARACTER_HEIGHT);
}

function glyphOf(bios: Adapter, character: number): Uint8Array {
  const { memory } = bios.vdm, height = characterHeight(bios);
  const isUpperCga = bios.data.videoMode <= LAST_CGA_MODE && character >= 0x80;
  const table = farToLinear(readVector(memory, isUpperCga ? Vector.UPPER_FONT : Vector.GRAPHICS_FONT));
  return memory.view(table + (isUpperCga ? character - 0x80 : character) * height, height);
}

function plot(surface: Surface, x: number, y: number, colour: number): void {
  surface.set(x, y, surface.hasXor && colour & XOR ? surface.get(x, y) ^ colour : colour);
}

function drawGlyph(surface: Surface, glyph: Uint8Array, { row, column }: Cell, colour: number): void {
  const isOpaque = !(surface.hasXor && colour & XOR);
  glyph.forEach((dots, line) => {
    for (let dot = 0; dot < 8; dot++) {
      const x = column * 8 + dot, y = row * glyph.length + line;
      if (dots & (0x80 >> dot)) plot(surface, x, y, colour);
      else if (isOpaque) surface.set(x, y, 0);
    }
  });
}

/** Up, or down for a negative count; 0 clears the area. `fill` is a byte of pixels on a CGA, else a colour. */
function scroll(bios: Adapter, page: number, area: Area, rows: number, fill: number): void {
  const { data } = bios, height = characterHeight(bios);
  const cells = Math.min(area.right, data.columns - 1) - area.left + 1;
  const top = area.top * height, lines = (Math.min(area.bottom, data.lastRow) + 1) * height - top;
  const distance = rows === 0 ? lines : Math.abs(rows) * height;
  if (cells <= 0) return;
  const surface = surfaceOf(bios, page);
  const { bytes, cellBytes } = surface, length = cells * cellBytes;
  const yOf = (i: number) => rows < 0 ? top + lines - 1 - i : top + i;
  const startOf = (i: number) => surface.rowStart(yOf(i)) + area.left * cellBytes;
  const fillBytes = (start: number) => {
    for (let at = start; at < start + length; at++) bytes.set(at, fill);
  };
  const kept = Math.max(lines - distance, 0);
  for (let i = 0; i < lines; i++) {
    if (i !== kept) bytes.copy(startOf(i), startOf(i < kept ? i + distance : kept), length);
    else if (data.videoMode <= LAST_CGA_MODE) fillBytes(startOf(i));
    else for (let x = 0; x < cells * 8; x++) surface.set(area.left * 8 + x, yOf(i), fill);
  }
}

/** Characters as glyphs in a graphics mode. */
class GlyphSurface implements CharacterSurface {
  readonly hasAttributes = false;
  readonly vdm: Vdm;

  constructor(readonly bios: Adapter) {
    this.vdm = bios.vdm;
  }

  pageFor(requested: number): number {
    return hasPage(this.bios, requested) ? requested : 0;
  }

  selectPage(page: number): void {
    const { data, card } = this.bios;
    if (!hasPage(this.bios, page)) return;
    data.activePage = page;
    data.pageStart = page * data.pageSize;
    setCrtcWord(card.registers, Crtc.START, data.pageStart);
  }

  moveCursor(page: number, { row, column }: Cell): void {
    this.vdm.memory.setU16(cursorAddress(page), (row << 8) | column);
  }

  /** Finds the glyph that the cell's lit pixels make; 0 where there is none. */
  read(page: number): number {
    const { bios } = this, { row, column } = cursorOf(this.vdm, page);
    const seen = new Uint8Array(characterHeight(bios)), surface = surfaceOf(bios, page);
    for (let i = 0; i < seen.length * 8; i++) {
      if (surface.get(column * 8 + (i & 7), row * seen.length + (i >> 3))) seen[i >> 3] |= 0x80 >> (i & 7);
    }
    let character = 0;
    while (character < 256 && !glyphOf(bios, character).every((dots, line) => dots === seen[line])) {
      character++;
    }
    return character & 0xff;
  }

  repeat(page: number, character: number, colour: number, count: number): void {
    const { bios } = this, { columns, lastRow } = bios.data, { row, column } = cursorOf(this.vdm, page);
    const first = row * columns + column, end = Math.min(first + count, (lastRow + 1) * columns);
    const glyph = glyphOf(bios, character), surface = surfaceOf(bios, page);
    for (let i = first; i < end; i++) {
      drawGlyph(surface, glyph, { row: Math.floor(i / columns), column: i % columns }, colour);
    }
  }

  type(page: number, character: number, colour: number): void {
    const { bios } = this, { columns, lastRow } = bios.data, cell = cursorOf(this.vdm, page);
    if (character === Ascii.BELL) return;
    if (character === Ascii.BACKSPACE) cell.column = Math.max(cell.column - 1, 0);
    else if (character === Ascii.RETURN) cell.column = 0;
    else if (character === Ascii.LINE_FEED) cell.row++;
    else {
      drawGlyph(surfaceOf(bios, page), glyphOf(bios, character), cell, colour);
      if (++cell.column >= columns) [cell.row, cell.column] = [cell.row + 1, 0];
    }
    if (cell.row > lastRow) {
      cell.row = lastRow;
      scroll(bios, page, { top: 0, left: 0, bottom: lastRow, right: columns - 1 }, 1, 0);
    }
    this.moveCursor(page, cell);
  }

  scroll(area: Area, rows: number, fill: number): void {
    scroll(this.bios, this.bios.data.activePage, area, rows, fill);
  }
}

function requestedSurface(bios: Adapter): Surface {
  return surfaceOf(bios, hasPage(bios, bios.regs.bh) ? bios.regs.bh : 0);
}

function writePixel(bios: Adapter): void {
  const { cx, dx, al } = bios.regs;
  plot(requestedSurface(bios), cx, dx, al);
}

function readPixel(bios: Adapter): void {
  const { regs } = bios;
  regs.al = requestedSurface(bios).get(regs.cx, regs.dx);
}

export const DRAWING_CALLS = new CallTable<Adapter>("bios", "10", [
  [0x0c, "write_pixel", writePixel, "al bh cx dx"],
  [0x0d, "read_pixel", readPixel, "bh cx dx -> al"],
  ...textCalls((bios: Adapter) => new GlyphSurface(bios)),
]);
