/** Guest memory as an image keeps it. Most of it is zero, and copying that would empty the host's caches. */
import { GUEST_SIZE } from "../cpu/layout.ts";
import { linear, type Memory } from "../cpu/memory.ts";
import type { AddressRange } from "../cpu/processor.ts";
import { High, highAddress } from "../dos/layout.ts";
import { UMB_END_SEGMENT } from "../guest/memory_map.ts";
import { sameBytes } from "../host/bytes.ts";
import { releasePages } from "../host/pages.ts";
import { PAGE_SIZE } from "../machine/pages.ts";

/** The parts that are not zero or are busy, in rising order. */
export type MemoryImage = readonly { readonly address: number; readonly bytes: Uint8Array }[];

/** Fewer zeros than this are cheaper to copy than to leave out. */
const SHORTEST_GAP = 4 * PAGE_SIZE;
/** Pages that nearly every launch writes to. Clearing one is quicker than having the host fault it in again. */
const BUSY_PAGES: readonly number[] = [
  // The stack of a .COM program, where nothing is resident.
  0x1_1000,
  // The master environment.
  linear(UMB_END_SEGMENT) - PAGE_SIZE,
  highAddress(High.ROOT_STACK_TOP) - PAGE_SIZE,
];

/** `ranges` are whole pages, in rising order. */
export function saveMemory(memory: Memory, ranges: readonly AddressRange[]): MemoryImage {
  const zeros = new Uint8Array(PAGE_SIZE), runs: { start: number; end: number }[] = [];
  for (const { start, length } of ranges) {
    for (let page = start; page < start + length; page += PAGE_SIZE) {
      if (sameBytes(memory.view(page, PAGE_SIZE), zeros) && !BUSY_PAGES.includes(page)) continue;
      const last = runs.at(-1);
      if (last && last.end >= start && page - last.end < SHORTEST_GAP) last.end = page + PAGE_SIZE;
      else runs.push({ start: page, end: page + PAGE_SIZE });
    }
  }
  return runs.map(({ start, end }) => ({ address: start, bytes: memory.bytes.slice(start, end) }));
}

/** No compiled code may be in use. */
export function loadMemory(memory: Memory, image: MemoryImage): void {
  let done = 0;
  for (const { address, bytes } of image) {
    if (address > done) releasePages(memory.view(done, address - done));
    memory.write(address, bytes);
    done = address + bytes.length;
  }
  releasePages(memory.view(done, GUEST_SIZE - done));
}
