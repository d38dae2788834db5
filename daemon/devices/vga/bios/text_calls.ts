/** INT 10h's calls for characters and the cursor. They serve text modes and graphics modes alike. */
import type { CallRow } from "../../../guest/call_table.ts";
import type { Vdm } from "../../../vdd/vdd.ts";
import { cursorAddress, VideoControl, videoData } from "../data_area.ts";

export interface Cell {
  row: number;
  column: number;
}

export interface Area {
  top: number;
  left: number;
  bottom: number;
  right: number;
}

/** A grid of characters: the cells of a text mode, or glyphs drawn in pixels. */
export interface CharacterSurface {
  readonly vdm: Vdm;
  /** Whether a cell keeps its colours when it is given only a character. */
  readonly hasAttributes: boolean;
  /** The page on which to write when a program asks for this one. */
  pageFor(requested: number): number;
  selectPage(page: number): void;
  moveCursor(page: number, cell: Cell): void;
  /** The character at the cursor, with any attribute in the high byte. */
  read(page: number): number;
  /** Writes from the cursor on, which stays. */
  repeat(page: number, character: number, colour: number | undefined, count: number): void;
  /** Writes at the cursor and moves it on, or obeys BEL, BS, LF or CR. */
  type(page: number, character: number, colour: number | undefined): void;
  /** On the page on display: up, or down for a negative count; 0 clears the area. */
  scroll(area: Area, rows: number, fill: number): void;
}

const StringMode = { MOVE_CURSOR: 1, WITH_COLOURS: 2 } as const;
const PAGE_MASK = 7, FIRST_PRINTABLE = 0x20;
/** As a string's row, it means where the cursor is. */
const AT_CURSOR = 0xff;

export function cursorOf({ memory }: Vdm, page: number): Cell {
  const position = memory.u16(cursorAddress(page));
  return { row: position >> 8, column: position & 0xff };
}

function setCursor(surface: CharacterSurface, { bh, dh, dl }: Vdm["regs"]): void {
  surface.moveCursor(bh & PAGE_MASK, { row: dh, column: dl });
}

function getCursor({ vdm }: CharacterSurface, regs: Vdm["regs"]): void {
  ({ row: regs.dh, column: regs.dl } = cursorOf(vdm, regs.bh));
  regs.cx = videoData(vdm.memory).cursorShape;
}

const scroll = (direction: 1 | -1) => (surface: CharacterSurface, regs: Vdm["regs"]) =>
  surface.scroll(
    { top: regs.ch, left: regs.cl, bottom: regs.dh, right: regs.dl },
    regs.al * direction,
    regs.bh,
  );

function writeCells(surface: CharacterSurface, { al, bh, bl, cx }: Vdm["regs"]): void {
  surface.repeat(surface.pageFor(bh), al, bl, cx);
}

function writeCharacters(surface: CharacterSurface, { al, bh, bl, cx }: Vdm["regs"]): void {
  surface.repeat(surface.pageFor(bh), al, surface.hasAttributes ? undefined : bl, cx);
}

function teletype(surface: CharacterSurface, { al, bl }: Vdm["regs"]): void {
  surface.type(
    videoData(surface.vdm.memory).activePage & PAGE_MASK,
    al,
    surface.hasAttributes ? undefined : bl,
  );
}

function getMode({ vdm }: CharacterSurface, regs: Vdm["regs"]): void {
  const { videoMode, videoControl, columns, activePage } = videoData(vdm.memory);
  [regs.al, regs.ah, regs.bh] = [videoMode | videoControl & VideoControl.KEPT_MEMORY, columns, activePage];
}

function isInLastCell(vdm: Vdm, page: number): boolean {
  const { row, column } = cursorOf(vdm, page), { lastRow, columns } = videoData(vdm.memory);
  return row === lastRow && column === columns - 1;
}

function writeString(surface: CharacterSurface, regs: Vdm["regs"]): void {
  const { vdm } = surface, page = surface.pageFor(regs.bh), before = cursorOf(vdm, page);
  const step = regs.al & StringMode.WITH_COLOURS ? 2 : 1, keepsCursor = !(regs.al & StringMode.MOVE_CURSOR);
  const byteAt = (offset: number) => vdm.memory.u8(regs.linear("es", (regs.bp + offset) & 0xffff));
  if (regs.dh !== AT_CURSOR) surface.moveCursor(page, { row: regs.dh, column: regs.dl });
  for (let i = 0; i < regs.cx; i++) {
    const character = byteAt(i * step), colour = step === 2 ? byteAt(i * 2 + 1) : regs.bl;
    // Filling the bottom row without moving the cursor must not scroll it away.
    if (keepsCursor && i === regs.cx - 1 && character >= FIRST_PRINTABLE && isInLastCell(vdm, page)) {
      surface.repeat(page, character, colour, 1);
    } else surface.type(page, character, colour);
  }
  if (keepsCursor) surface.moveCursor(page, before);
}

const ROWS: readonly [number, string, (surface: CharacterSurface, regs: Vdm["regs"]) => void, string][] = [
  [0x01, "set_cursor_shape", ({ vdm }, { cx }) => videoData(vdm.memory).cursorShape = cx, "cx"],
  [0x02, "set_cursor", setCursor, "bh dh dl"],
  [0x03, "get_cursor", getCursor, "bh -> dh dl cx"],
  [0x04, "read_light_pen", (_, regs) => regs.ah = 0, "-> ah"],
  [0x05, "select_page", (surface, { al }) => surface.selectPage(al), "al"],
  [0x06, "scroll_up", scroll(1), "al bh cx dx"],
  [0x07, "scroll_down", scroll(-1), "al bh cx dx"],
  [0x08, "read_cell", (surface, regs) => regs.ax = surface.read(surface.pageFor(regs.bh)), "bh -> ax"],
  [0x09, "write_cells", writeCells, "al bh bl cx"],
  [0x0a, "write_characters", writeCharacters, "al bh bl cx"],
  [0x0e, "teletype", teletype, "al bl"],
  [0x0f, "get_mode", getMode, "-> al ah bh"],
  [0x13, "write_string", writeString, "al bx cx dx"],
];

/** The rows for a table whose context leads to a surface. */
export function textCalls<Context>(surfaceOf: (context: Context) => CharacterSurface): CallRow<Context>[] {
  return ROWS.map(([code, name, handler, signature]) => [code, name, (context) => {
    const surface = surfaceOf(context);
    handler(surface, surface.vdm.regs);
  }, signature]);
}
