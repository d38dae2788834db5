/** Guest memory as an image keeps it. Most of it is zero, and copying that would empty the host's caches. */
import { GUEST_SIZE } from "../cpu/layout.ts";
import type { Memory } from "../cpu/memory.ts";
import type { AddressRange } from "../cpu/processor.ts";
import { sameBytes } from "../host/bytes.ts";
import { pagesInUse, releasePages } from "../host/pages.ts";
import { PAGE_SIZE } from "../machine/pages.ts";

/** The parts that are not zero, in rising order. */
export type MemoryImage = readonly { readonly address: number; readonly bytes: Uint8Array }[];

/** Fewer zeros than this are cheaper to copy than to leave out. */
const SHORTEST_GAP = 4 * PAGE_SIZE;
const FIRST_MEGABYTE = 0x10_0000, FEW_PAGES = 40;

/** `ranges` are whole pages, in rising order. */
export function saveMemory(memory: Memory, ranges: readonly AddressRange[]): MemoryImage {
  const zeros = new Uint8Array(PAGE_SIZE), runs: { start: number; end: number }[] = [];
  for (const { start, length } of ranges) {
    for (let page = start; page < start + length; page += PAGE_SIZE) {
      if (sameBytes(memory.view(page, PAGE_SIZE), zeros)) continue;
      const last = runs.at(-1);
      if (last && last.end >= start && page - last.end < SHORTEST_GAP) last.end = page + PAGE_SIZE;
      else runs.push({ start: page, end: page + PAGE_SIZE });
    }
  }
  return runs.map(({ start, end }) => ({ address: start, bytes: memory.bytes.slice(start, end) }));
}

/** No compiled code may be in use. */
export function loadMemory(memory: Memory, image: MemoryImage): void {
  const used = pagesInUse(memory.view(0, FIRST_MEGABYTE));
  let done = 0;
  for (const { address, bytes } of image) {
    if (address > done) releasePages(memory.view(done, address - done));
    done = address + bytes.length;
  }
  releasePages(memory.view(done, GUEST_SIZE - done));
  // A small program is likely to follow a small one, and would wait for the same pages.
  for (const address of used.length <= FEW_PAGES ? used : []) memory.setU8(address, 0);
  for (const { address, bytes } of image) memory.write(address, bytes);
}
