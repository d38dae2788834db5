import { sameBytes } from "../../host/bytes.ts";
import type { CodePage } from "../codepage.ts";
import { CellAttribute } from "../screen/attribute.ts";
import { BLANK, isEmptyCell, looksSame, MEMORY_CELLS, type TextScreen } from "../screen/text_screen.ts";
import { glyph, PLAIN, rendition } from "./cell_text.ts";
import type { Terminal } from "./terminal.ts";

const NORMAL = BLANK >> 8;
const EDITED_ROWS = 4;
const CLEAR = "\x1b[H\x1b[2J";

function isLineDrawing(cell: number): boolean {
  return (cell & 0xff) >= 0xb0 && (cell & 0xff) <= 0xdf;
}

/**
 * Shows a line-oriented program among the terminal's other output. Only the cursor's line can change:
 * rows that text has wrapped into belong to it, and the terminal wraps it at its own width.
 * A method that returns false has met something that only a whole screen can show.
 */
export class InlineView {
  /** The screen as far as it is accounted for. */
  shadow: Uint16Array;
  /** The line's first cell, negative once it has scrolled off, and the cell after its last row. */
  #start = 0;
  #end: number;
  /** The terminal's cursor and the end of the line's text, counted from the line's start. */
  #at = 0;
  #length = 0;
  /** Whether the terminal's cursor got where it is by printing, and so may hang at the right edge. */
  #printedLast = false;
  #attribute = NORMAL;
  #muted = false;
  #clearDue = false;

  constructor(readonly screen: TextScreen, readonly terminal: Terminal, readonly page: CodePage) {
    this.shadow = new Uint16Array(screen.cells(this.#watchedRows).length).fill(BLANK);
    this.#end = screen.columns;
  }

  get #watchedRows(): number {
    return Math.min(Math.max(this.screen.rows, 25), Math.floor(MEMORY_CELLS / this.screen.columns));
  }

  /** While muted the view follows the screen and shows nothing: the text goes to standard output. */
  set muted(muted: boolean) {
    if (muted === this.#muted) return;
    this.#setAttribute(NORMAL);
    this.#muted = muted;
    this.#at = Math.max(this.screen.cursor - this.#start, 0);
  }

  /** Takes the screen as it is for shown, and goes on at the cursor. */
  restart(clearTerminal = false): void {
    const { screen } = this;
    this.shadow = screen.cells(this.#watchedRows).slice();
    this.#start = screen.row() * screen.columns;
    this.#end = this.#start + screen.columns;
    this.#at = this.#length = screen.column();
    this.#clearDue = clearTerminal;
  }

  /** Prints rows of the screen as lines, and goes on at the cursor; `inMidLine` if its row has not ended. */
  printRows(rows: number[], inMidLine: boolean): void {
    const { screen } = this, { columns } = screen, cells = screen.cells(this.#watchedRows);
    this.#clearDue = this.#muted = false;
    if (this.#length > 0 && (rows.length > 0 || screen.column() === 0)) this.#write(this.terminal.newline);
    for (const row of rows) {
      const line = cells.subarray(row * columns, (row + 1) * columns);
      const length = line.findLastIndex((cell) => !isEmptyCell(cell)) + 1;
      const goesOn = row === rows.at(-1) && row === screen.row() && (inMidLine || screen.column() >= length);
      line.subarray(0, goesOn ? Math.max(screen.column(), length) : length).forEach((cell) =>
        this.#printCell(cell)
      );
      this.#setAttribute(NORMAL);
      if (!goesOn) this.#write(this.terminal.newline);
    }
    this.restart();
  }

  typed(index: number): boolean {
    if ((index < this.#start || index >= this.#end) && !(this.follow(false) && index < this.#end)) {
      return false;
    }
    this.#printRange(index, index + 1);
    return true;
  }

  wrapping(): void {
    // A picture relies on the screen's width; prose is better left to the terminal's.
    const isPicture = isLineDrawing(this.screen.cell(this.#end - 1));
    if (this.screen.cursor === this.#end - 1 && !isPicture) this.#end += this.screen.columns;
  }

  scrolled(): void {
    const { screen, shadow } = this, { columns } = screen, size = screen.rows * columns;
    shadow.copyWithin(0, columns, size).fill(screen.cell(size - 1), size - columns, size);
    this.#start -= columns;
    this.#end -= columns;
  }

  /** Ends the line if the cursor has gone below it. */
  follow(byText: boolean): boolean {
    const { screen } = this, { cursor, columns } = screen;
    if (this.#clearDue && cursor === 0) this.restart(true);
    // A line editor goes back a row or two; a program that has filled many is drawing the screen.
    if (cursor < this.#end) return cursor >= Math.max(this.#start, this.#end - EDITED_ROWS * columns);
    const rowsDown = Math.floor((cursor - this.#end) / columns) + 1;
    if (rowsDown > 2 || (!byText && screen.column() > 0)) return false;
    for (let i = 0; i < rowsDown; i++) {
      if (!byText) this.#printChanges();
      if (this.#at < this.#length) this.#moveTo(this.#start + this.#length);
      this.#setAttribute(NORMAL);
      this.#write(this.terminal.newline);
      this.#start = this.#end;
      this.#end += columns;
      this.#at = this.#length = 0;
    }
    return true;
  }

  /** Shows what the program has written to video memory by itself, and where the cursor is. */
  refresh(): boolean {
    const { screen, shadow } = this, cells = screen.cells(this.#watchedRows);
    if (cells.length !== shadow.length || !this.follow(false)) return false;
    if (!sameBytes(cells, shadow)) {
      const limit = this.#muted ? this.#start : this.#length > 0 ? this.#end : screen.cursor;
      for (let i = 0; i < cells.length; i++) {
        if (looksSame(cells[i], shadow[i])) shadow[i] = cells[i];
        else if (i < this.#start || i >= limit) return false;
      }
      this.#printChanges();
    }
    this.#moveTo(screen.cursor);
    if (this.#clearDue) this.#write("");
    this.rest();
    return true;
  }

  /** Leaves the terminal fit for the output of others. */
  rest(): void {
    this.#setAttribute(NORMAL);
  }

  #printChanges(): void {
    const { shadow } = this, cells = this.screen.cells(this.#watchedRows);
    const same = (i: number) => looksSame(cells[i], shadow[i]);
    let from = Math.max(this.#start, 0), to = Math.min(this.#end, cells.length);
    while (from < to && same(from)) from++;
    while (from < to && same(to - 1)) to--;
    if (from < to) this.#printRange(from, to);
  }

  #printRange(from: number, to: number): void {
    this.#moveTo(from);
    for (let index = from; index < to; index++) this.#printCell(this.shadow[index] = this.screen.cell(index));
    this.#at = to - this.#start;
    this.#length = Math.max(this.#length, this.#at);
    this.#printedLast = true;
  }

  /** Only relative moves: where the line began on the terminal is not known. */
  #moveTo(index: number): void {
    const target = index - this.#start, width = this.terminal.size.columns;
    if (target === this.#at) return;
    if (target > this.#at) return this.#printRange(this.#start + this.#at, index);
    if (this.#printedLast && this.#at % width === 0) {
      this.#write("\r");
      this.#at -= width;
    }
    const up = Math.floor(this.#at / width) - Math.floor(target / width),
      left = this.#at % width - target % width;
    if (up > 0) this.#write(`\x1b[${up}A`);
    if (left < 0) this.#write(`\x1b[${-left}C`);
    else if (left > 0) this.#write(target === 0 ? "\r" : left === 1 ? "\b" : `\x1b[${left}D`);
    this.#at = target;
    this.#printedLast = false;
  }

  #printCell(cell: number): void {
    if (!isEmptyCell(cell) || this.#attribute & CellAttribute.PAPER) this.#setAttribute(cell >> 8);
    this.#write(glyph(this.page, cell & 0xff));
  }

  #setAttribute(attribute: number): void {
    if (attribute === this.#attribute) return;
    this.#attribute = attribute;
    this.#write(attribute === NORMAL ? PLAIN : rendition(attribute, true, true));
  }

  #write(text: string): void {
    if (this.#muted) return;
    if (this.#clearDue) this.terminal.write(CLEAR);
    this.#clearDue = false;
    this.terminal.write(text);
  }
}
