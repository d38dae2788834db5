import { GUEST_SIZE, SegmentField, segmentField, State, STORE_MAP, StoreMark } from "../layout.ts";
import type { Runtime } from "../runtime.ts";
import type { CleanStacks } from "./clean_stacks.ts";
import { DIRECTORY_SIZE, Record, RECORDS, selectorsFor, SelectorUse, Window, windowOf } from "./layout.ts";

const DESCRIPTOR_SIZE = 8, LOCAL = 4, TABLE_FIELDS = 4;

/**
 * What the interpreter has made of each selector, so that native code loads a segment register by copying. The
 * descriptors are marked in the store map, and a write to one drops its records.
 */
export class SelectorCache {
  readonly #words: Uint32Array;
  readonly #storeMap: Uint8Array;
  /** The bases and limits of the GDT and the LDT that the records come from. */
  readonly #tables = new Uint32Array(TABLE_FIELDS);
  /** For each record: its entry among the selectors, and its descriptor's address. */
  #records: { readonly entry: number; readonly descriptor: number }[] = [];
  /** The entries that stand for clean stacks. */
  readonly #cleanStacks: number[] = [];

  /** `onClear` is called when the offsets of records will be used again. */
  constructor(
    buffer: ArrayBuffer,
    readonly runtime: Runtime,
    readonly stacks: CleanStacks,
    readonly onClear: () => void,
  ) {
    this.#words = new Uint32Array(buffer);
    this.#storeMap = new Uint8Array(buffer, STORE_MAP, GUEST_SIZE);
    stacks.onDoubt = () => {
      while (this.#cleanStacks.length > 0) this.#words[this.#cleanStacks.pop()!] = 0;
    };
  }

  get isEmpty(): boolean {
    return this.#records.length === 0;
  }

  /** Forgets everything if a descriptor table has moved. */
  followTables(): void {
    for (let index = 0; index < TABLE_FIELDS; index++) {
      const value = this.#words[(State.GDT_BASE >> 2) + index];
      if (this.#tables[index] !== value) this.clear();
      this.#tables[index] = value;
    }
  }

  clear(): void {
    if (this.isEmpty) return;
    for (const { entry, descriptor } of this.#records) {
      this.#words[entry] = 0;
      if (descriptor) this.#unmark(descriptor, descriptor + DESCRIPTOR_SIZE);
    }
    this.#records = [];
    this.onClear();
  }

  #unmark(start: number, end: number): void {
    for (let address = start; address < end; address++) this.#storeMap[address] &= ~StoreMark.DESCRIPTOR;
  }

  /** Makes an entry, and gives the offset of a record for it. */
  #watch(entry: number, descriptor: number): number {
    if ((this.#records.length + 1) * Record.SIZE === DIRECTORY_SIZE) this.clear();
    if (descriptor) {
      for (let at = descriptor; at < descriptor + DESCRIPTOR_SIZE; at++) {
        this.#storeMap[at] |= StoreMark.DESCRIPTOR;
      }
      this.stacks.noteMarks(descriptor, DESCRIPTOR_SIZE);
    }
    return this.#records.push({ entry, descriptor }) * Record.SIZE;
  }

  /** Records a segment register that has just been loaded, and whose window is up to date. */
  remember(segment: number, use: number): void {
    const words = this.#words, fields = segmentField(segment, 0) >> 2, window = windowOf(segment) >> 2;
    const selector = words[fields + (SegmentField.SELECTOR >> 2)],
      entry = (selectorsFor(use) >> 2) + selector;
    if (words[entry] !== 0) return;
    const offset = words[entry] = this.#watch(entry, this.runtime.descriptorAddress(selector));
    const record = (RECORDS + offset) >> 2, half = Record.WINDOW >> 2;
    words.copyWithin(record, fields, fields + half);
    words.copyWithin(record + half, window, window + half);
    words[record + half + (Window.RECORD >> 2)] = offset;
    if (use >= SelectorUse.CLEAN_STACK) this.#cleanStacks.push(entry);
  }

  noteWrite(address: number, length: number): void {
    for (let table = 0; table < 2 && !this.isEmpty; table++) {
      const base = this.#tables[table * 2], size = Math.min(this.#tables[table * 2 + 1] + 1, 0x1_0000);
      const first = Math.max(address - base, 0), end = Math.min(address + length - base, size);
      if (first >= end) continue;
      this.#unmark(base + first, base + end);
      for (let offset = first & -DESCRIPTOR_SIZE; offset < end; offset += DESCRIPTOR_SIZE) {
        // One selector for each privilege level.
        const selector = offset + table * LOCAL;
        for (let use = 0; use < SelectorUse.COUNT; use++) {
          const entry = (selectorsFor(use) >> 2) + selector;
          for (let level = 0; level < 4; level++) {
            if (this.#words[entry + level]) this.#words[entry + level] = 0;
          }
        }
      }
    }
  }
}
