import { StoreMark } from "../layout.ts";
import type { Arena } from "./arena.ts";
import { PAGE_SIZE, Slab, SLABS } from "./layout.ts";
import { RestlessBytes } from "./restless_bytes.ts";

/** A straight run of guest code, by offsets in its page, and its translation, by offsets in the arena. */
export interface Trace {
  readonly start: number;
  readonly end: number;
  readonly codeStart: number;
  readonly codeEnd: number;
}

const SLAB_BYTES = PAGE_SIZE + 16;

/**
 * The translations of one page of a code segment, with the bytes that they were made from. They hold no address
 * but IPs, so they serve wherever the same bytes turn up: in a later request, or at another load address.
 */
export class Image {
  readonly entries: Int32Array;
  readonly bytes: Uint8Array;
  readonly marks: Uint8Array;
  /** The offsets between which anything is marked, and how much is. */
  low = PAGE_SIZE;
  high = 0;
  markedBytes = 0;
  /** The offsets of the bytes that have been seen to change. */
  readonly changed = new Set<number>();
  /** Those of them that have not been run since, and so may be data. */
  readonly untried = new Set<number>();
  readonly restless = new RestlessBytes();
  inUse = false;
  /** In the order of their code. */
  #traces: Trace[] = [];
  /** Pairs of a jump's site and the offset that it leads to, for jumps between traces. */
  readonly #links: number[] = [];

  /** `slab` is an offset from `SLABS`, and `pageStart` the IP of offset 0. */
  constructor(
    buffer: ArrayBuffer,
    readonly arena: Arena,
    readonly slab: number,
    readonly context: number,
    readonly pageStart: number,
  ) {
    this.entries = new Int32Array(buffer, SLABS + slab + Slab.ENTRIES, PAGE_SIZE);
    this.bytes = new Uint8Array(buffer, SLABS + slab + Slab.BYTES, SLAB_BYTES);
    this.marks = new Uint8Array(buffer, SLABS + slab + Slab.MARKS, SLAB_BYTES);
  }

  /** Says that translations depend on the bytes from `start` to `end`; `memory[origin]` is offset 0. */
  dependOn(memory: Uint8Array, origin: number, start: number, end: number): void {
    const { bytes, marks } = this;
    for (let offset = start; offset < end; offset++) {
      bytes[offset] = memory[origin + offset];
      if (marks[offset] === 0) this.markedBytes++;
      marks[offset] = StoreMark.NATIVE;
    }
  }

  dependsOn(start: number, end: number): boolean {
    const last = Math.min(end, this.high);
    for (let offset = Math.max(start, this.low); offset < last; offset++) if (this.marks[offset]) return true;
    return false;
  }

  add(trace: Trace): void {
    this.#traces.push(trace);
    this.low = Math.min(this.low, trace.start);
    this.high = Math.max(this.high, trace.end);
  }

  /** Leaves the slab as a new image expects it. */
  wipe(): void {
    this.entries.fill(0, this.low, this.high);
    this.marks.fill(0, this.low, this.high);
  }

  /** Whether a jump's site is in this image's code. */
  owns(site: number): boolean {
    const traces = this.#traces;
    let first = 0;
    for (let end = traces.length; first < end;) {
      const middle = (first + end) >> 1;
      if (traces[middle].codeEnd < site) first = middle + 1;
      else end = middle;
    }
    return first < traces.length && traces[first].codeStart < site;
  }

  /** Makes the jump at `site` lead to the translation of `offset`, or ask for one when it is taken. */
  link(site: number, offset: number): void {
    const entry = this.entries[offset];
    if (entry === 0) return this.arena.unlink(site, this.pageStart + offset);
    this.arena.hot.land(site, entry);
    this.#links.push(site, offset);
  }

  /** As `discard`, for bytes that the program has written to. */
  patch(offsets: readonly number[]): void {
    for (const offset of offsets) this.restless.notePatch(offset);
    this.discard(offsets);
  }

  /** Drops the translations that were made from any of these bytes, which are in rising order. */
  discard(offsets: readonly number[]): void {
    for (const offset of offsets) {
      if (this.marks[offset] !== 0) this.markedBytes--;
      this.marks[offset] = 0;
      this.changed.add(offset);
      this.untried.add(offset);
    }
    this.#drop((trace) => hasBetween(offsets, trace.start, trace.end));
  }

  /** Says that untried bytes are about to run. The trace that had to end before them will be made again, longer. */
  tryOut(start: number, end: number): void {
    // One patch may have made two instructions, such as WAIT and its successor.
    for (let offset = start; offset < end || this.untried.has(offset); offset++) this.untried.delete(offset);
    this.#drop((trace) => trace.end === start);
  }

  #drop(isDead: (trace: Trace) => boolean): void {
    const { dead, alive = [] } = Object.groupBy(this.#traces, (trace) => isDead(trace) ? "dead" : "alive");
    if (!dead) return;
    this.#traces = alive;
    for (const { start, end, codeStart, codeEnd } of dead) {
      for (let offset = start; offset < end; offset++) {
        const entry = this.entries[offset];
        if (entry >= codeStart && entry < codeEnd) this.entries[offset] = 0;
      }
    }
    this.#dropStaleLinks();
  }

  #dropStaleLinks(): void {
    const links = this.#links;
    let kept = 0;
    for (let index = 0; index < links.length; index += 2) {
      const site = links[index], offset = links[index + 1];
      if (this.arena.hot.targetOf(site) !== this.entries[offset]) {
        this.arena.unlink(site, this.pageStart + offset);
      } else {
        links[kept++] = site;
        links[kept++] = offset;
      }
    }
    links.length = kept;
  }
}

function hasBetween(sorted: readonly number[], start: number, end: number): boolean {
  let first = 0;
  for (let last = sorted.length; first < last;) {
    const middle = (first + last) >> 1;
    if (sorted[middle] < start) first = middle + 1;
    else last = middle;
  }
  return first < sorted.length && sorted[first] < end;
}
