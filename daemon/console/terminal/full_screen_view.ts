import { sameBytes } from "../../host/bytes.ts";
import type { MousePointer } from "../../vdd/services/input.ts";
import type { CodePage } from "../codepage.ts";
import { BLINK_ENABLED, type TextScreen } from "../screen/text_screen.ts";
import { glyph, monochromeAttribute, PLAIN, rendition } from "./cell_text.ts";
import type { Terminal } from "./terminal.ts";

const HIDE_CURSOR = "\x1b[?25l";
const POINTER_MASK = 0x7700;
const UNKNOWN = -1;

function cursorStyle(shape: number): string {
  const top = (shape >> 8) & 0x1f, bottom = shape & 0x1f;
  if (shape & 0x2000 || top > bottom) return HIDE_CURSOR;
  return `\x1b[${bottom - top >= 3 ? 1 : 3} q\x1b[?25h`;
}

/** The first of `visible` rows or columns out of `total`: as near to `first` as keeps `focus` in sight. */
function pan(first: number, focus: number, visible: number, total: number): number {
  if (focus < total) first = Math.min(Math.max(first, focus - visible + 1), focus);
  return Math.max(Math.min(first, total - visible), 0);
}

/** Draws the whole screen on the terminal, sending only the cells that have changed. */
export class FullScreenView {
  /** The screen's row and column in the corner of a terminal that is too small for it. */
  top = 0;
  left = 0;
  #shown = new Int32Array(0);
  #cells = new Uint16Array(0);
  #layout = "";
  #placement = "";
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
    if (style !== HIDE_CURSOR) {
      this.top = pan(this.top, screen.row(), height, rows);
      this.left = pan(this.left, screen.column(), width, columns);
    } else {
      this.top = Math.min(this.top, rows - height);
      this.left = Math.min(this.left, columns - width);
    }

    let text = "";
    const layout = `${terminal.generation} ${width} ${height} ${blinks}`;
    if (layout !== this.#layout) {
      this.#layout = layout;
      this.#shown = new Int32Array(width * height).fill(UNKNOWN);
      this.#style = "";
      text = `${PLAIN}\x1b[2J`;
    }
    const pointed = pointer ? (pointer.y >> 3) * columns + (pointer.x >> (columns < 80 ? 4 : 3)) : -1;
    const cells = screen.cells(rows), placement = `${this.top} ${this.left} ${pointed}`;
    if (text !== "" || placement !== this.#placement || !sameBytes(cells, this.#cells)) {
      text += this.#changes(cells, width, height, pointed, blinks);
      this.#cells = cells.slice();
      this.#placement = placement;
    }

    const cursor = style === HIDE_CURSOR
      ? ""
      : `\x1b[${screen.row() - this.top + 1};${screen.column() - this.left + 1}H`;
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

  #changes(cells: Uint16Array, width: number, height: number, pointed: number, blinks: boolean): string {
    const shown = this.#shown, { columns } = this.screen, isMonochrome = this.screen.bda.videoMode === 7;
    let text = "", attribute = UNKNOWN;
    for (let y = 0; y < height; y++) {
      const first = (this.top + y) * columns + this.left;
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
