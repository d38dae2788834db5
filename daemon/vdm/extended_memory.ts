import type { Memory } from "../cpu/memory.ts";
import type { AddressRange } from "../cpu/processor.ts";
import { releasePages } from "../host/pages.ts";
import type { ExtendedMemory } from "../machine/machine.ts";
import { EXTENDED_START, LINEAR_FRAME_BUFFER } from "../guest/memory_map.ts";

const PAGE = 0x1000;

function wholePages(bytes: number): number {
  return Math.max(PAGE, Math.ceil(bytes / PAGE) * PAGE);
}

/** First fit over the address space above the HMA; only the sum of the blocks is limited. */
export class ExtendedAllocator implements ExtendedMemory {
  readonly #total: number;

  /** `blocks` is in rising order, and is changed in place. */
  constructor(readonly memory: Memory, readonly blocks: AddressRange[], megabytes: number) {
    this.#total = Math.min(megabytes * 0x10_0000, LINEAR_FRAME_BUFFER - EXTENDED_START);
  }

  get #free(): number {
    return Math.max(0, this.#total - this.blocks.reduce((sum, block) => sum + block.length, 0));
  }

  /** The unused range in front of block `index`. */
  #gap(index: number): AddressRange {
    const before = this.blocks[index - 1];
    const start = before ? before.start + before.length : EXTENDED_START;
    return { start, length: (this.blocks[index]?.start ?? LINEAR_FRAME_BUFFER) - start };
  }

  #zero(start: number, length: number): void {
    if (length > 0) releasePages(this.memory.writable(start, length));
  }

  #place(length: number): number | undefined {
    for (let index = 0; index <= this.blocks.length; index++) {
      const gap = this.#gap(index);
      if (gap.length < length) continue;
      this.blocks.splice(index, 0, { start: gap.start, length });
      this.#zero(gap.start, length);
      return gap.start;
    }
  }

  allocate(bytes: number): number | undefined {
    return wholePages(bytes) > this.#free ? undefined : this.#place(wholePages(bytes));
  }

  resize(address: number, bytes: number): number | undefined {
    const index = this.blocks.findIndex((block) => block.start === address), length = wholePages(bytes);
    if (index < 0) return undefined;
    const old = this.blocks[index].length;
    if (length - old > this.#free) return undefined;
    if (length - old <= this.#gap(index + 1).length) {
      this.blocks[index] = { start: address, length };
      this.#zero(address + Math.min(old, length), Math.abs(length - old));
      return address;
    }
    const moved = this.#place(length);
    if (moved === undefined) return undefined;
    this.memory.copy(moved, address, old);
    this.free(address);
    return moved;
  }

  free(address: number): void {
    const index = this.blocks.findIndex((block) => block.start === address);
    if (index >= 0) this.#zero(address, this.blocks.splice(index, 1)[0].length);
  }

  statistics(): { total: number; free: number; largest: number } {
    let largest = 0;
    for (let index = 0; index <= this.blocks.length; index++) {
      largest = Math.max(largest, this.#gap(index).length);
    }
    return { total: this.#total, free: this.#free, largest: Math.min(largest, this.#free) };
  }
}
