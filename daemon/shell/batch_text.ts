import type { CodePage } from "../console/codepage.ts";
import { bytesOf } from "../dos/devices/console_file.ts";
import { TRANSFER_SIZE } from "./dos_calls.ts";
import { BatchError, withCleanup } from "./errors.ts";
import { END_OF_FILE, type Handles, Seek } from "./handles.ts";
import { MAX_LINE } from "./syntax.ts";

type Encoding = "bytes" | "utf-8" | "utf-16le" | "utf-16be";

const MAX_CACHED_BLOCKS = 256;
/** Enough for the longest line in any encoding; the rest of a longer one is passed over. */
const MAX_LINE_UNITS = MAX_LINE * 4 + 4;
/** Stands for a character that the code page lacks. Not "?", which would turn a name into a pattern. */
const REPLACEMENT = "_";

function detectEncoding(head: string): [encoding: Encoding, start: number] {
  if (head.startsWith("\xef\xbb\xbf")) return ["utf-8", 3];
  if (head.startsWith("\xff\xfe")) return ["utf-16le", 2];
  if (head.startsWith("\xfe\xff")) return ["utf-16be", 2];
  if (/^[^\0]\0[^\0]\0/.test(head)) return ["utf-16le", 0];
  return [/^\0[^\0]\0[^\0]/.test(head) ? "utf-16be" : "bytes", 0];
}

function decodeUtf8(bytes: string): string {
  return new TextDecoder().decode(bytesOf(bytes));
}

export interface BatchLine {
  /** In the code page. */
  text: string;
  /** The file offset of the following line. */
  next: number;
  /** A character of the line that the code page lacks. */
  lost?: string;
}

/**
 * The lines of a batch file by file offset. As in DOS the file is not held open, and a change to it takes
 * effect from the next line: blocks are kept only until something may have written to a file.
 */
export class BatchText {
  readonly #blocks = new Map<number, string>();
  #generation = -1;
  #encoding: Encoding = "bytes";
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
    const width = this.#encoding.startsWith("utf-16") ? 2 : 1;
    let units = "", at = offset, unit: string;
    while ((unit = this.#unitAt(at)) !== END_OF_FILE && unit !== "\r" && unit !== "\n") {
      if (unit !== "\0" && units.length < MAX_LINE_UNITS) units += unit;
      at += width;
    }
    if (unit === END_OF_FILE && at === offset) return undefined;
    if (unit !== END_OF_FILE) at += width;
    if (unit === "\r" && this.#unitAt(at) === "\n") at += width;
    return /[^\0-\x7f]/.test(units) ? this.#decode(units, at) : { text: units, next: at };
  }

  #decode(units: string, next: number): BatchLine {
    const page = this.codePage();
    const unicode = (this.#encoding.startsWith("utf-16") ? units : decodeUtf8(units)).normalize();
    const lost = [...unicode].find((character) => page.byteOf(character) === undefined);
    // With no mark, a line is UTF-8 only if it is valid as such and all of it is in the code page.
    if (this.#encoding === "bytes" && lost !== undefined) return { text: units, next };
    return { text: page.fromUnicode(unicode, REPLACEMENT), next, lost };
  }

  #unitAt(offset: number): string {
    const first = this.#byteAt(offset);
    if (first === undefined || this.#encoding === "bytes" || this.#encoding === "utf-8") {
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
    return withCleanup(() => action(handle), () => this.handles.close(handle));
  }
}
