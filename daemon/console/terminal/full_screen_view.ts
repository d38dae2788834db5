import { sameBytes } from "../../host/bytes.ts";
import type { MousePointer } from "../../vdd/services/input.ts";
import type { CodePage } from "../codepage.ts";
import { hasNoCharacter } from "../screen/attribute.ts";
import { BLINK_ENABLED, type TextScreen } from "../screen/text_screen.ts";
import { glyph, monochromeAttribute, PLAIN, rendition } from "./cell_text.ts";
import type { Terminal } from "./terminal.ts";

const HIDE_CURSOR = "\x1b[?25l";
const POINTER_MASK = 0x7700;
/** The first scan line is in the high byte, and the last in the low one. */
const CursorShape = { LINE: 0x1f, OFF: 0x2000 } as const;
const UNKNOWN = -1;
const SMALL_CHANGE_ROWS = 4;

function cursorStyle(shape: number): string {
  const top = (shape >> 8) & CursorShape.LINE, bottom = shape & CursorShape.LINE;
  if (shape & CursorShape.OFF || top > bottom) return HIDE_CURSOR;
  return `\x1b[${bottom - top >= 3 ? 1 : 3} q\x1b[?25h`;
}

/** The first of `visible` rows or columns out of `total`: as near to `first` as keeps `focus` in sight. */
function pan(first: number, focus: number, visible: number, total: number): number {
  if (focus < total) first = Math.min(Math.max(first, focus - visible + 1), focus);
  return Math.max(Math.min(first, total - visible), 0);
}

/** Draws the whole screen on the terminal, sending only the cells that have changed. */
export class FullScreenView {
  /** How many of the screen's columns are left of a terminal that is too small for it. */
  left = 0;
  /** How many rows are skipped, above all or below the first. */
  #top = 0;
  /** The screen's row for each of the terminal's. */
  #rows: number[] = [];
  #shown = new Int32Array(0);
  #cells = new Uint16Array(0);
  #layout = "";
  #viewpoint = "";
  #cursor = "";
  #style = "";

  constructor(readonly screen: TextScreen, readonly terminal: Terminal, readonly page: CodePage) {}

  /** Says whether anything had changed. */
  draw(pointer: MousePointer | undefined): boolean {
    const { screen, terminal } = this, { columns, bda } = screen, rows = Math.max(screen.rows, 25);
    const height = Math.min(rows, terminal.size.rows), width = Math.min(columns, terminal.size.columns);
    const blinks = (bda.modeControl & BLINK_ENABLED) !== 0;
    let style = cursorStyle(bda.cursorShape);
    if (screen.row() >= rows || screen.column() >= columns) style = HIDE_CURSOR;
    const cells = screen.cells(rows), hasCursor = style !== HIDE_CURSOR;
    this.left = pan(this.left, hasCursor ? screen.column() : Infinity, width, columns);
    this.#chooseRows(cells, height, rows, hasCursor ? screen.row() : undefined);

    let text = "";
    const layout = `${terminal.generation} ${width} ${height} ${blinks}`;
    if (layout !== this.#layout) {
      this.#layout = layout;
      this.#shown = new Int32Array(width * height).fill(UNKNOWN);
      this.#style = "";
      text = `${PLAIN}\x1b[2J`;
    }
    const pointed = pointer ? (pointer.y >> 3) * columns + (pointer.x >> (columns < 80 ? 4 : 3)) : -1;
    const viewpoint = `${height < rows && this.#rows} ${this.left} ${pointed}`;
    if (text !== "" || viewpoint !== this.#viewpoint || !sameBytes(cells, this.#cells)) {
      text += this.#changes(cells, width, height, pointed, blinks);
      this.#cells = cells.slice();
      this.#viewpoint = viewpoint;
    }

    const cursor = style === HIDE_CURSOR
      ? ""
      : `\x1b[${this.#rows.indexOf(screen.row()) + 1};${screen.column() - this.left + 1}H`;
    if (text === "" && cursor === this.#cursor && style === this.#style) return false;
    // A cursor that is seen on its way through a large change flickers.
    const hides = text.length > 200;
    terminal.write(
      (hides ? HIDE_CURSOR : "") + text + cursor + (hides || style !== this.#style ? style : ""),
    );
    this.#cursor = cursor;
    this.#style = style;
    return true;
  }

  screenRow(terminalRow: number): number {
    return this.#rows[terminalRow] ?? terminalRow;
  }

  /** A short terminal keeps the menu bar and the key bar in sight, and pans the rows between them. */
  #chooseRows(cells: Uint16Array, height: number, rows: number, cursorRow: number | undefined): void {
    if (height === rows && this.#rows.length === rows && this.#rows.at(-1) === rows - 1 && this.#top === 0) {
      return;
    }
    const hasKeyBar = height > 2 &&
      !cells.subarray((rows - 1) * this.screen.columns).every(hasNoCharacter);
    const fixed = hasKeyBar ? 1 : 0, focus = cursorRow ?? this.#changedRow(cells, rows);
    const isPanned = focus >= fixed && focus < rows - fixed;
    this.#top = pan(this.#top, isPanned ? focus - fixed : Infinity, height - 2 * fixed, rows - 2 * fixed);
    this.#rows = Array.from({ length: height }, (_, y) => this.#top + y);
    if (hasKeyBar) [this.#rows[0], this.#rows[height - 1]] = [0, rows - 1];
  }

  /** With no cursor, a small change out of sight shows where the user is, as a selection bar does. */
  #changedRow(cells: Uint16Array, rows: number): number {
    const { columns } = this.screen,
      line = (all: Uint16Array, row: number) => all.subarray(row * columns, (row + 1) * columns);
    const changed = Array.from({ length: rows }, (_, row) => row).filter((row) =>
      !sameBytes(line(cells, row), line(this.#cells, row))
    );
    return changed.length > SMALL_CHANGE_ROWS
      ? Infinity
      : changed.find((row) => !this.#rows.includes(row)) ?? Infinity;
  }

  #changes(cells: Uint16Array, width: number, height: number, pointed: number, blinks: boolean): string {
    const shown = this.#shown, { columns } = this.screen, isMonochrome = this.screen.bda.videoMode === 7;
    let text = "", attribute = UNKNOWN;
    for (let y = 0; y < height; y++) {
      const first = this.#rows[y] * columns + this.left;
      for (let x = 0, terminalX = UNKNOWN; x < width; x++) {
        const cell = first + x === pointed ? cells[first + x] ^ POINTER_MASK : cells[first + x];
        if (cell === shown[y * width + x]) continue;
        shown[y * width + x] = cell;
        if (x !== terminalX) text += `\x1b[${y + 1};${x + 1}H`;
        if (cell >> 8 !== attribute) {
          attribute = cell >> 8;
          text += rendition(isMonochrome ? monochromeAttribute(attribute) : attribute, blinks, false);
        }
        text += glyph(this.page, cell & 0xff);
        terminalX = x + 1;
      }
    }
    return text;
  }
}
