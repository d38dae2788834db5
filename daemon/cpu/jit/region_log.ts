import type { Region } from "./region.ts";

const LOG_BYTES = 48 << 20;
const NUMBERS = ["mode", "root", "lastIp", "instructions", "generation"] as const;
const DWORD_ARRAYS = ["entries", "spans", "counters"] as const;
const BYTE_ARRAYS = ["bytes", "wasm"] as const;
const ARRAYS = [...DWORD_ARRAYS, ...BYTE_ARRAYS];
/** The log's first dword is the end of what has been reserved, counted from the first record. */
const FIRST_RECORD = 1;

export function createRegionLog(): SharedArrayBuffer {
  return new SharedArrayBuffer(LOG_BYTES);
}

/**
 * One thread's view of the regions that all threads have compiled: records are appended without a lock and
 * never change. V8 shares the machine code of modules with equal bytes, so a thread that takes a region from
 * here has it optimised at once. When the log is full, each thread keeps further regions to itself.
 */
export class RegionLog {
  readonly #dwords: Uint32Array<SharedArrayBuffer>;
  readonly #own = new Set<number>();
  #cursor = FIRST_RECORD;

  constructor(readonly buffer: SharedArrayBuffer) {
    this.#dwords = new Uint32Array(buffer);
  }

  append(region: Region): void {
    const dwords = this.#dwords;
    const size = ARRAYS.reduce(
      (sum, name) => sum + 1 + Math.ceil(region[name].byteLength / 4),
      1 + NUMBERS.length,
    );
    if (Atomics.load(dwords, 0) >= dwords.length) return;
    const start = FIRST_RECORD + Atomics.add(dwords, 0, size);
    if (start + size >= dwords.length) return;
    let at = start + 1;
    for (const name of NUMBERS) dwords[at++] = region[name];
    for (const name of ARRAYS) {
      const { buffer, byteOffset, byteLength } = region[name];
      dwords[at++] = byteLength;
      new Uint8Array(this.buffer, at * 4).set(new Uint8Array(buffer, byteOffset, byteLength));
      at += Math.ceil(byteLength / 4);
    }
    this.#own.add(start);
    // The size comes last: a reader stops at a record that has none.
    Atomics.store(dwords, start, size);
  }

  /** The next region of another thread that this one has not seen. */
  next(): Region | undefined {
    for (let size; (size = Atomics.load(this.#dwords, this.#cursor)) !== 0;) {
      const start = this.#cursor;
      this.#cursor += size;
      if (!this.#own.delete(start)) return this.#read(start + 1);
    }
  }

  #read(at: number): Region {
    const region: Record<string, unknown> = {};
    for (const name of NUMBERS) region[name] = this.#dwords[at++];
    ARRAYS.forEach((name, index) => {
      const length = this.#dwords[at++];
      region[name] = index < DWORD_ARRAYS.length
        ? new Int32Array(this.buffer, at * 4, length / 4)
        : new Uint8Array(this.buffer, at * 4, length);
      at += Math.ceil(length / 4);
    });
    return region as unknown as Region;
  }
}
