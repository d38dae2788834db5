/** Pixels, characters and scrolling in graphics modes. */
import { farToLinear } from "../../../cpu/memory.ts";
import { CallTable } from "../../../guest/call_table.ts";
import type { Adapter } from "../adapter.ts";
import { cursorAddress } from "../data_area.ts";
import { STANDARD_MODES } from "../mode_table.ts";
import { Crtc, setCrtcWord } from "../registers.ts";
import { Vector } from "../rom.ts";
import { type Surface, surfaceOf } from "./surface.ts";

const XOR = 0x80;
const Ascii = { BELL: 7, BACKSPACE: 8, LINE_FEED: 10, RETURN: 13 } as const;
const StringMode = { MOVE_CURSOR: 1, WITH_COLOURS: 2 } as const;
const MAX_CHARACTER_HEIGHT = 32;

interface Cell {
  row: number;
  column: number;
}

interface Area {
  top: number;
  left: number;
  bottom: number;
  right: number;
}

/** BH, where the mode has such a page. */
function requestedPage({ regs, data }: Adapter): number {
  return regs.bh < (STANDARD_MODES[data.videoMode]?.pages ?? 1) ? regs.bh : 0;
}

function cursorOf({ vdm }: Adapter, page: number): Cell {
  const position = vdm.memory.u16(cursorAddress(page));
  return { row: position >> 8, column: position & 0xff };
}

function moveCursor({ vdm }: Adapter, page: number, { row, column }: Cell): void {
  vdm.memory.setU16(cursorAddress(page), (row << 8) | column);
}

function characterHeight({ data }: Adapter): number {
  return Math.min(data.characterHeight, MAX_CHARACTER_HEIGHT);
}

function glyphOf(bios: Adapter, character: number): Uint8Array {
  const { memory } = bios.vdm, height = characterHeight(bios);
  const isUpperCga = bios.data.videoMode <= 6 && character >= 0x80;
  const table = farToLinear(memory.u32((isUpperCga ? Vector.UPPER_FONT : Vector.GRAPHICS_FONT) * 4));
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
    else if (data.videoMode <= 6) fillBytes(startOf(i));
    else for (let x = 0; x < cells * 8; x++) surface.set(area.left * 8 + x, yOf(i), fill);
  }
}

function scrollWindow(bios: Adapter, direction: 1 | -1): void {
  const { ch: top, cl: left, dh: bottom, dl: right, al, bh } = bios.regs;
  scroll(bios, bios.data.activePage, { top, left, bottom, right }, al * direction, bh);
}

function type(bios: Adapter, page: number, character: number, colour: number): void {
  const { columns, lastRow } = bios.data, cell = cursorOf(bios, page);
  if (character === Ascii.BELL) return;
  if (character === Ascii.BACKSPACE) cell.column = Math.max(cell.column - 1, 0);
  else if (character === Ascii.RETURN) cell.column = 0;
  else if (character === Ascii.LINE_FEED) cell.row++;
  else {
    drawGlyph(surfaceOf(bios, page), glyphOf(bios, character), cell, colour);
    if (++cell.column >= columns) {
      cell.column = 0;
      cell.row++;
    }
  }
  if (cell.row > lastRow) {
    cell.row = lastRow;
    scroll(bios, page, { top: 0, left: 0, bottom: lastRow, right: columns - 1 }, 1, 0);
  }
  moveCursor(bios, page, cell);
}

function writeCharacters(bios: Adapter): void {
  const { regs, data: { columns, lastRow } } = bios, page = requestedPage(bios);
  const glyph = glyphOf(bios, regs.al), { row, column } = cursorOf(bios, page);
  const first = row * columns + column, end = Math.min(first + regs.cx, (lastRow + 1) * columns);
  const surface = surfaceOf(bios, page);
  for (let i = first; i < end; i++) {
    drawGlyph(surface, glyph, { row: Math.floor(i / columns), column: i % columns }, regs.bl);
  }
}

/** Finds the glyph that the cell's lit pixels make; 0 where there is none. */
function readCharacter(bios: Adapter): void {
  const page = requestedPage(bios), { row, column } = cursorOf(bios, page);
  const seen = new Uint8Array(characterHeight(bios));
  const surface = surfaceOf(bios, page);
  for (let i = 0; i < seen.length * 8; i++) {
    if (surface.get(column * 8 + (i & 7), row * seen.length + (i >> 3))) seen[i >> 3] |= 0x80 >> (i & 7);
  }
  let character = 0;
  while (character < 256 && !glyphOf(bios, character).every((dots, line) => dots === seen[line])) character++;
  bios.regs.ax = character & 0xff;
}

function writeString(bios: Adapter): void {
  const { regs, vdm } = bios, page = requestedPage(bios), before = cursorOf(bios, page);
  const byteAt = (offset: number) => vdm.memory.u8(regs.linear("es", (regs.bp + offset) & 0xffff));
  moveCursor(bios, page, { row: regs.dh, column: regs.dl });
  for (let i = 0; i < regs.cx; i++) {
    if (regs.al & StringMode.WITH_COLOURS) type(bios, page, byteAt(i * 2), byteAt(i * 2 + 1));
    else type(bios, page, byteAt(i), regs.bl);
  }
  if (!(regs.al & StringMode.MOVE_CURSOR)) moveCursor(bios, page, before);
}

function selectPage({ regs, data, card }: Adapter): void {
  if (regs.al >= (STANDARD_MODES[data.videoMode]?.pages ?? 1)) return;
  data.activePage = regs.al;
  data.pageStart = regs.al * data.pageSize;
  setCrtcWord(card.registers, Crtc.START, data.pageStart);
}

function writePixel(bios: Adapter): void {
  const { cx, dx, al } = bios.regs;
  plot(surfaceOf(bios, requestedPage(bios)), cx, dx, al);
}

function readPixel(bios: Adapter): void {
  const { regs } = bios;
  regs.al = surfaceOf(bios, requestedPage(bios)).get(regs.cx, regs.dx);
}

export const DRAWING_CALLS = new CallTable<Adapter>("bios", "10", [
  [0x05, "select page", selectPage, "al"],
  [0x06, "scroll up", (bios) => scrollWindow(bios, 1), "al bh cx dx"],
  [0x07, "scroll down", (bios) => scrollWindow(bios, -1), "al bh cx dx"],
  [0x08, "read character", readCharacter, "bh -> al"],
  [0x09, "write characters", writeCharacters, "al bh bl cx"],
  [0x0a, "write characters", writeCharacters, "al bh bl cx"],
  [0x0c, "write pixel", writePixel, "al bh cx dx"],
  [0x0d, "read pixel", readPixel, "bh cx dx -> al"],
  [0x0e, "teletype", (bios) => type(bios, bios.data.activePage, bios.regs.al, bios.regs.bl), "al bl"],
  [0x13, "write string", writeString, "al bx cx dx"],
]);
