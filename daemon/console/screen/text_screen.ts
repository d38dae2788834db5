import { BDA_ADDRESS, type BiosData, biosData, BiosDataArea } from "../../bios/data_area.ts";
import type { Memory } from "../../cpu/memory.ts";
import { sameBytes } from "../../host/bytes.ts";
import { CellAttribute, hasNoCharacter } from "./attribute.ts";

/** A space, grey on black. A cell has its character in the low byte and its attribute in the high one. */
export const BLANK = 0x0720;
export const MEMORY_CELLS = 0x4000;
export const STANDARD_CURSOR = 0x0607;
export const BLINK_ENABLED = 0x20;

const COLOUR_MEMORY = 0xb8000;
const MONOCHROME_MEMORY = 0xb0000;
const MONOCHROME_MODE = 7;
const CURSORS = BDA_ADDRESS + BiosDataArea.offsetOf("cursorPositions");
const MODE_CONTROL = [0x2c, 0x28, 0x2d, 0x29, 0, 0, 0, 0x29];

export function isTextMode(mode: number): boolean {
  return mode <= 3 || mode === MONOCHROME_MODE;
}

/** Whether a cell shows nothing but a black background. */
export function isEmptyCell(cell: number): boolean {
  return hasNoCharacter(cell) && ((cell >> 8) & CellAttribute.PAPER) === 0;
}

export function looksSame(cell: number, other: number): boolean {
  return cell === other || (isEmptyCell(cell) && isEmptyCell(other));
}

export interface Rectangle {
  top: number;
  left: number;
  bottom: number;
  right: number;
}

/** The text screen as the guest has it: video memory and the BIOS data area. It keeps nothing itself. */
export class TextScreen {
  readonly bda: BiosData;
  readonly #memory: Memory;

  constructor(memory: Memory) {
    this.#memory = memory;
    this.bda = biosData(memory);
  }

  get isText(): boolean {
    return isTextMode(this.bda.videoMode);
  }

  get columns(): number {
    return Math.min(this.bda.columns, 255) || 80;
  }

  get rows(): number {
    return Math.min((this.bda.lastRow || 24) + 1, Math.floor(MEMORY_CELLS / this.columns));
  }

  get page(): number {
    return this.bda.activePage & 7;
  }

  get whole(): Rectangle {
    return { top: 0, left: 0, bottom: this.rows - 1, right: this.columns - 1 };
  }

  /** The cursor as the index of a cell. */
  get cursor(): number {
    return this.row() * this.columns + this.column();
  }

  row(page = this.page): number {
    return this.#memory.u8(CURSORS + page * 2 + 1);
  }

  column(page = this.page): number {
    return this.#memory.u8(CURSORS + page * 2);
  }

  setCursor(row: number, column: number, page = this.page): void {
    this.#memory.setU16(CURSORS + page * 2, (row << 8) | (column & 0xff));
  }

  /** The cells on display, for reading. */
  cells(rows = this.rows): Uint16Array {
    const { buffer, byteOffset } = this.#memory.bytes;
    return new Uint16Array(buffer, byteOffset + this.#address(0, this.page), rows * this.columns);
  }

  cell(index: number, page = this.page): number {
    return this.#memory.u16(this.#address(index, page));
  }

  /** Without an attribute the cell keeps its own. */
  put(index: number, character: number, attribute?: number, page = this.page): void {
    if (attribute === undefined) this.#memory.setU8(this.#address(index, page), character);
    else this.#memory.setU16(this.#address(index, page), (attribute << 8) | character);
  }

  /** Scrolls a window up, or down for a negative count. 0 clears it. */
  scroll(window: Rectangle, lines: number, attribute: number, page = this.page): void {
    const { top, left, bottom, right } = window, { columns } = this;
    const height = bottom - top + 1, width = right - left + 1;
    const kept = lines === 0 ? 0 : Math.max(height - Math.abs(lines), 0);
    const at = (row: number) => this.#address(row * columns + left, page);
    if (width === columns && lines > 0) this.#memory.copy(at(top), at(top + lines), kept * width * 2);
    else {
      for (let i = 0; i < kept; i++) {
        const row = lines > 0 ? top + i : bottom - i;
        this.#memory.copy(at(row), at(row + lines), width * 2);
      }
    }
    for (let i = kept; i < height; i++) {
      this.#fill(at(lines > 0 ? top + i : bottom - i), width, (attribute << 8) | 0x20);
    }
  }

  setMode(mode: number, columns: number, rows: number, characterHeight: number, clear: boolean): void {
    const { bda } = this;
    bda.videoMode = mode;
    bda.activePage = bda.pageStart = 0;
    bda.cursorPositions = "";
    bda.cursorShape = STANDARD_CURSOR;
    bda.crtcPort = mode === MONOCHROME_MODE ? 0x3b4 : 0x3d4;
    bda.modeControl = MODE_CONTROL[mode];
    bda.cgaPalette = 0x30;
    bda.videoControl = (bda.videoControl & 0x7f) | (clear ? 0 : 0x80);
    bda.characterHeight = characterHeight;
    this.resize(columns, rows);
    if (clear) this.#fill(this.#address(0, 0), MEMORY_CELLS, BLANK);
  }

  resize(columns: number, rows: number): void {
    const { bda } = this;
    bda.columns = columns;
    bda.lastRow = rows - 1;
    bda.pageSize = (columns * Math.max(rows, 25) * 2 + 0xff) & ~0xff;
  }

  /** Whether the screen is as a mode set leaves it. */
  isUntouched(): boolean {
    if (this.cursor !== 0 || this.bda.pageStart !== 0) return false;
    const cells = this.cells(Math.max(this.rows, 25));
    return cells[0] === BLANK && sameBytes(cells.subarray(1), cells.subarray(0, -1));
  }

  #address(index: number, page: number): number {
    const { bda } = this;
    const start = page === this.page ? bda.pageStart : page * bda.pageSize;
    return (bda.videoMode === MONOCHROME_MODE ? MONOCHROME_MEMORY : COLOUR_MEMORY) +
      ((start + index * 2) & 0x7ffe);
  }

  #fill(address: number, count: number, cell: number): void {
    const { buffer, byteOffset } = this.#memory.writable(address, count * 2);
    new Uint16Array(buffer, byteOffset, count).fill(cell);
  }
}
