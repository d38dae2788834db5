import type { CodePage } from "../console/codepage.ts";
import { type DecodedLine, decodeLine, detectEncoding, type Encoding, isUtf8 } from "./batch_encoding.ts";
import { TRANSFER_SIZE } from "./dos_calls.ts";
import { BatchError } from "./errors.ts";
import { END_OF_FILE, type Handles, Seek } from "./handles.ts";
import { MAX_LINE } from "./syntax.ts";

const MAX_CACHED_BLOCKS = 256;
/** Enough for the longest line in any encoding; the rest of a longer one is passed over. */
const MAX_LINE_UNITS = MAX_LINE * 4 + 4;
const NOT_ASCII = /[^\0-\x7f]/;

export interface BatchLine extends DecodedLine {
  /** The file offset of the following line. */
  next: number;
}

/**
 * The lines of a batch file by file offset. As in DOS the file is not held open, and a change to it takes
 * effect from the next line: blocks are kept only until something may have written to a file.
 */
export class BatchText {
  readonly #blocks = new Map<number, string>();
  #generation = -1;
  #encoding: Encoding = "unmarked";
  #isUtf8?: boolean;
  /** The offset of the first line. */
  readonly start: number;

  constructor(readonly handles: Handles, readonly path: string, readonly codePage: () => CodePage) {
    [this.#encoding, this.start] = detectEncoding(this.#block(0));
  }

  /** Changes with the file's size or time. */
  version(): string {
    return this.#opened((handle) =>
      `${this.handles.seek(handle, 0, Seek.END)} ${this.handles.stamp(handle)}`
    );
  }

  /** Undefined at the end of the file, or at Ctrl-Z. */
  lineAt(offset: number): BatchLine | undefined {
    const line = this.#unitsAt(offset);
    if (!line || !NOT_ASCII.test(line.units)) return line && { text: line.units, next: line.next };
    const fileIsUtf8 = () => this.#isUtf8 ??= this.#isMostlyUtf8();
    return { ...decodeLine(line.units, this.#encoding, this.codePage(), fileIsUtf8), next: line.next };
  }

  #unitsAt(offset: number): { units: string; next: number } | undefined {
    const width = this.#encoding.startsWith("utf-16") ? 2 : 1;
    let units = "", at = offset, unit: string;
    while ((unit = this.#unitAt(at)) !== END_OF_FILE && unit !== "\r" && unit !== "\n") {
      if (unit !== "\0" && units.length < MAX_LINE_UNITS) units += unit;
      at += width;
    }
    if (unit === END_OF_FILE && at === offset) return undefined;
    if (unit !== END_OF_FILE) at += width;
    if (unit === "\r" && this.#unitAt(at) === "\n") at += width;
    return { units, next: at };
  }

  /** Whether most of the lines that are not ASCII are valid UTF-8. */
  #isMostlyUtf8(): boolean {
    let balance = 0;
    for (let at = this.start, line; (line = this.#unitsAt(at)); at = line.next) {
      if (NOT_ASCII.test(line.units)) balance += isUtf8(line.units) ? 1 : -1;
    }
    return balance > 0;
  }

  #unitAt(offset: number): string {
    const first = this.#byteAt(offset);
    if (first === undefined || !this.#encoding.startsWith("utf-16")) {
      return first ?? END_OF_FILE;
    }
    const second = this.#byteAt(offset + 1);
    if (second === undefined) return END_OF_FILE;
    const [low, high] = this.#encoding === "utf-16le" ? [first, second] : [second, first];
    return String.fromCharCode(high.charCodeAt(0) * 256 + low.charCodeAt(0));
  }

  #byteAt(offset: number): string | undefined {
    return this.#block(Math.floor(offset / TRANSFER_SIZE))[offset % TRANSFER_SIZE];
  }

  #block(index: number): string {
    const { handles } = this;
    if (this.#generation !== handles.dos.generation || this.#blocks.size > MAX_CACHED_BLOCKS) {
      this.#generation = handles.dos.generation;
      this.#blocks.clear();
    }
    return this.#blocks.get(index) ?? this.#load(index);
  }

  #load(index: number): string {
    const block = this.#opened((handle) => {
      if (index > 0) this.handles.seek(handle, index * TRANSFER_SIZE);
      return this.handles.readText(handle);
    });
    this.#blocks.set(index, block);
    return block;
  }

  #opened<T>(action: (handle: number) => T): T {
    const handle = this.handles.tryOpen(this.path, "read");
    if (handle === undefined) throw new BatchError(`Batch file missing - ${this.path}`);
    return this.handles.closing(handle, this.path, action);
  }
}
