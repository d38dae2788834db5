import { decodeHost, lendCString } from "../host/text.ts";

const TEXT_BYTES = 256;

/** A table in memory that threads share. Each row has named numbers and one short text. */
export class SharedRecords<Field extends string> {
  readonly #numbers: Float64Array;
  readonly #bytes: Uint8Array;
  readonly #columns = {} as Record<Field, number>;
  readonly #width: number;
  readonly #textStart: number;

  /** Without a `buffer` the table is new; another thread passes the `buffer` of the first. */
  constructor(
    readonly rows: number,
    fields: readonly Field[],
    readonly buffer: SharedArrayBuffer = new SharedArrayBuffer(rows * (8 * fields.length + TEXT_BYTES)),
  ) {
    fields.forEach((field, column) => this.#columns[field] = column);
    this.#width = fields.length;
    this.#textStart = 8 * rows * fields.length;
    this.#numbers = new Float64Array(buffer, 0, rows * fields.length);
    this.#bytes = new Uint8Array(buffer);
  }

  get(row: number, field: Field): number {
    return this.#numbers[row * this.#width + this.#columns[field]];
  }

  set(row: number, field: Field, value: number): void {
    this.#numbers[row * this.#width + this.#columns[field]] = value;
  }

  /** The first of the rows below `limit` where the field has that value, or -1. */
  find(field: Field, value: number, limit: number = this.rows): number {
    const column = this.#columns[field];
    for (let row = 0; row < limit; row++) if (this.#numbers[row * this.#width + column] === value) return row;
    return -1;
  }

  text(row: number): string {
    const start = this.#textStart + row * TEXT_BYTES;
    return decodeHost(this.#bytes.slice(start + 1, start + 1 + this.#bytes[start]));
  }

  /** A long text is cut. */
  setText(row: number, text: string): void {
    const start = this.#textStart + row * TEXT_BYTES;
    const bytes = lendCString(text.slice(0, TEXT_BYTES)), length = Math.min(bytes.indexOf(0), TEXT_BYTES - 1);
    this.#bytes[start] = length;
    this.#bytes.set(bytes.subarray(0, length), start + 1);
  }
}
