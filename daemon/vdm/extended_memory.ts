import type { Memory } from "../cpu/memory.ts";
import type { AddressRange } from "../cpu/processor.ts";
import { releasePages } from "../host/pages.ts";
import type { ExtendedMemory } from "../machine/machine.ts";
import { EXTENDED_START, LINEAR_FRAME_BUFFER } from "../guest/memory_map.ts";
import { PAGE_SIZE, wholePages } from "../machine/pages.ts";
import { RangeSet } from "../common/range_set.ts";

const ADDRESS_SPACE = LINEAR_FRAME_BUFFER - EXTENDED_START;

interface Block extends AddressRange {
  /** The parts that are addresses only, with no memory behind them. */
  readonly holes: AddressRange[];
}

function holeBytes({ holes }: Block): number {
  return holes.reduce((sum, hole) => sum + hole.length, 0);
}

/** First fit over the address space above the HMA. Only committed pages count against the pool. */
export class ExtendedAllocator implements ExtendedMemory {
  readonly #total: number;
  readonly #blocks: Block[];

  /** `state` is this class's own, empty at first: the blocks in rising order. */
  constructor(readonly memory: Memory, state: AddressRange[], megabytes: number) {
    this.#blocks = state as Block[];
    this.#total = Math.min(megabytes * 0x10_0000, ADDRESS_SPACE);
  }

  /** All committed memory. */
  get blocks(): AddressRange[] {
    return this.#blocks.flatMap((block) => new RangeSet(block.holes).missingFrom(block));
  }

  allocate(bytes: number): number | undefined {
    const length = wholePages(bytes), start = length > this.#free ? undefined : this.#lowestFit(length);
    if (start === undefined) return undefined;
    this.#insert({ start, length, holes: [] });
    this.#zero({ start, length });
    return start;
  }

  reserve(bytes: number, address?: number): number | undefined {
    const length = wholePages(bytes);
    if (length > this.#reservable) return undefined;
    const start = address ?? this.#highestFit(length);
    if (start === undefined || !this.#isUnused(start, length)) return undefined;
    this.#insert({ start, length, holes: [{ start, length }] });
    return start;
  }

  commit(range: AddressRange): boolean {
    const holes = new RangeSet(this.#blockAt(range.start).holes), wanted = holes.within(range);
    if (wanted.reduce((sum, part) => sum + part.length, 0) > this.#free) return false;
    for (const part of wanted) this.#zero(part);
    holes.remove(range);
    return true;
  }

  uncommit(range: AddressRange): void {
    const holes = new RangeSet(this.#blockAt(range.start).holes);
    for (const part of holes.missingFrom(range)) this.#zero(part);
    holes.add(range);
  }

  uncommitted(range: AddressRange): AddressRange[] {
    return new RangeSet(this.#blockAt(range.start).holes).within(range);
  }

  resize(address: number, bytes: number, commits = true): number | undefined {
    const index = this.#blocks.findIndex((block) => block.start === address), length = wholePages(bytes);
    if (index < 0) return undefined;
    const old = this.#blocks[index], growth = length - old.length;
    if (growth <= 0) {
      const tail = { start: address + length, length: -growth };
      if (growth < 0) this.uncommit(tail);
      new RangeSet(old.holes).remove(tail);
      this.#blocks[index] = { ...old, length };
      return address;
    }
    if (growth > (commits ? this.#free : this.#reservable)) return undefined;
    const start = growth <= this.#gap(index + 1).length ? address : this.#lowestFit(length);
    if (start === undefined) return undefined;
    if (start === address) this.#blocks[index] = { ...old, length };
    else this.#move(old, start, length);
    const added = { start: start + old.length, length: growth };
    if (commits) this.#zero(added);
    else new RangeSet(this.#blockAt(start).holes).add(added);
    return start;
  }

  free(address: number): void {
    const index = this.#blocks.findIndex((block) => block.start === address);
    if (index < 0) return;
    this.uncommit(this.#blocks[index]);
    this.#blocks.splice(index, 1);
  }

  statistics(): { total: number; free: number; largest: number } {
    let largest = 0;
    for (let index = 0; index <= this.#blocks.length; index++) {
      largest = Math.max(largest, this.#gap(index).length);
    }
    const free = this.#free;
    return { total: this.#total, free, largest: Math.min(largest, free) };
  }

  get #free(): number {
    return Math.max(
      0,
      this.#blocks.reduce((free, block) => free - block.length + holeBytes(block), this.#total),
    );
  }

  /** Reservations leave the pool its addresses, or half of all addresses if the pool is larger than that. */
  get #reservable(): number {
    const limit = Math.max(ADDRESS_SPACE - this.#total, ADDRESS_SPACE / 2);
    return Math.max(0, this.#blocks.reduce((left, block) => left - holeBytes(block), limit));
  }

  /** The unused range in front of block `index`. */
  #gap(index: number): AddressRange {
    const before = this.#blocks[index - 1];
    const start = before ? before.start + before.length : EXTENDED_START;
    return { start, length: (this.#blocks[index]?.start ?? LINEAR_FRAME_BUFFER) - start };
  }

  #lowestFit(length: number): number | undefined {
    for (let index = 0; index <= this.#blocks.length; index++) {
      const gap = this.#gap(index);
      if (gap.length >= length) return gap.start;
    }
  }

  /** Reservations go to the top, since 286 extenders can only address the first 16 MiB. */
  #highestFit(length: number): number | undefined {
    for (let index = this.#blocks.length; index >= 0; index--) {
      const gap = this.#gap(index);
      if (gap.length >= length) return gap.start + gap.length - length;
    }
  }

  #indexAbove(address: number): number {
    return this.#blocks.findLastIndex((block) => block.start <= address) + 1;
  }

  #isUnused(start: number, length: number): boolean {
    const gap = this.#gap(this.#indexAbove(start));
    return start % PAGE_SIZE === 0 && start >= gap.start && start + length <= gap.start + gap.length;
  }

  #blockAt(address: number): Block {
    return this.#blocks[this.#indexAbove(address) - 1];
  }

  #insert(block: Block): void {
    this.#blocks.splice(this.#indexAbove(block.start), 0, block);
  }

  #move(old: Block, start: number, length: number): void {
    const distance = start - old.start;
    for (const part of new RangeSet(old.holes).missingFrom(old)) {
      this.memory.copy(part.start + distance, part.start, part.length);
    }
    this.#insert({
      start,
      length,
      holes: old.holes.map((hole) => ({ ...hole, start: hole.start + distance })),
    });
    this.free(old.start);
  }

  #zero({ start, length }: AddressRange): void {
    releasePages(this.memory.writable(start, length));
  }
}
