/** PCL's raster graphics. */
import { JobReader, unpackBits } from "../job_reader.ts";
import { INCH } from "../paper/sizes.ts";
import type { Sheet } from "./sheet.ts";

const Compression = { NONE: 0, RUN_LENGTH: 1, TIFF: 2, DELTA_ROW: 3 } as const;
const WIDEST = 17 * INCH;
/** Rows become a bitmap in bands, so that a job cannot pile them up. */
const BAND_ROWS = 1024;
const LONG_OFFSET = 0x1f;

function applyRuns(reader: JobReader, row: Uint8Array): void {
  for (let at = 0; !reader.atEnd;) {
    const count = reader.byte() + 1;
    row.fill(reader.byte(), at, at += count);
  }
}

/** Each change is a byte with a count and an offset, and then the new bytes. */
function applyChanges(reader: JobReader, row: Uint8Array): void {
  for (let at = 0; !reader.atEnd;) {
    const command = reader.byte();
    at += command & LONG_OFFSET;
    if ((command & LONG_OFFSET) === LONG_OFFSET) {
      for (let more = 0xff; more === 0xff; at += more) more = reader.byte();
    }
    for (const byte of reader.bytes((command >> 5) + 1)) row[at++] = byte;
  }
}

export class Raster {
  dotsPerInch = 75;
  compression: number = Compression.NONE;
  /** Where its rows start, while a picture is under way. */
  #left?: number;
  #top = { x: 0, y: 0 };
  #rows: Uint8Array[] = [];
  #previous?: Uint8Array;

  constructor(readonly sheet: Sheet) {}

  get #dot(): number {
    return INCH / this.dotsPerInch;
  }

  start(atCursor: boolean): void {
    this.end();
    this.#left = atCursor ? this.sheet.x : 0;
  }

  /** False for a compression that is not known. */
  addRow(data: Uint8Array): boolean {
    const { sheet } = this, row = this.#decode(data);
    sheet.x = this.#left ??= 0;
    const { x, y } = sheet.point, expected = this.#top.y + this.#rows.length * this.#dot;
    if (Math.abs(y - expected) > this.#dot / 2 || this.#rows.length === BAND_ROWS) this.flush();
    if (this.#rows.length === 0) this.#top = { x, y };
    if (row) this.#rows.push(this.#previous = row);
    sheet.y += this.#dot;
    return row !== undefined;
  }

  skipRows(count: number): void {
    this.#previous = undefined;
    this.sheet.y += count * this.#dot;
  }

  /** Puts the rows so far on the paper. */
  flush(): void {
    if (this.#rows.length === 0) return;
    const rows = this.#rows.splice(0);
    const rowBytes = Math.max(...rows.map((row) => row.findLastIndex((byte) => byte !== 0) + 1));
    const bits = new Uint8Array(rows.length * rowBytes), columns = rowBytes * 8;
    rows.forEach((row, index) => bits.set(row.subarray(0, rowBytes), index * rowBytes));
    const size = { width: columns * this.#dot, height: rows.length * this.#dot };
    this.sheet.paper.draw({ ...this.#top, ...size, columns, rows: rows.length, bits });
  }

  end(): void {
    this.flush();
    this.#left = this.#previous = undefined;
  }

  #decode(data: Uint8Array): Uint8Array | undefined {
    const reader = new JobReader(data), size = Math.ceil(WIDEST / this.#dot / 8);
    if (this.compression === Compression.TIFF) return unpackBits(reader, size);
    const row = new Uint8Array(size);
    if (this.compression === Compression.NONE) row.set(data.subarray(0, size));
    else if (this.compression === Compression.RUN_LENGTH) applyRuns(reader, row);
    else if (this.compression === Compression.DELTA_ROW) {
      row.set(this.#previous?.subarray(0, size) ?? []);
      applyChanges(reader, row);
    } else return undefined;
    return row;
  }
}
