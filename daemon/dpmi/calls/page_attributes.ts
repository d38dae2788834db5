/** Functions 0506h and 0507h: a word for each of ECX pages from offset EBX of block ESI, at ES:EDX. */
import { RangeSet } from "../../common/range_set.ts";
import type { AddressRange } from "../../cpu/processor.ts";
import type { CallRow } from "../../guest/call_table.ts";
import { PAGE_SIZE } from "../../machine/pages.ts";
import { blockOf } from "../blocks.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { DpmiServer } from "../server.ts";
import type { ClientBlock } from "../state.ts";

const Page = { TYPE: 7, UNCOMMITTED: 0, COMMITTED: 1, KEEP_TYPE: 3, WRITABLE: 8 } as const;

function pageArguments(server: DpmiServer) {
  const { ebx, ecx: count, edx, es, esi } = server.regs, block = blockOf(server, esi);
  const offsets = { start: ebx - ebx % PAGE_SIZE, length: count * PAGE_SIZE };
  if (offsets.start + offsets.length > block.size) throw new DpmiError(Failure.BAD_ADDRESS);
  return { block, offsets, count, list: server.descriptors.resolve(es, edx, count * 2) };
}

function addresses(block: ClientBlock, { start, length }: AddressRange): AddressRange {
  return { start: block.address + start, length };
}

function getAttributes(server: DpmiServer): void {
  const { block, offsets, count, list } = pageArguments(server);
  if (count === 0) return;
  const words = new Uint16Array(count).fill(Page.COMMITTED | Page.WRITABLE),
    pages = addresses(block, offsets);
  const mark = (parts: AddressRange[], origin: number, word: number) => {
    for (const { start, length } of parts) {
      words.fill(word, (start - origin) / PAGE_SIZE, (start + length - origin) / PAGE_SIZE);
    }
  };
  mark(new RangeSet(block.readOnly).within(offsets), offsets.start, Page.COMMITTED);
  mark(server.machine.extended.uncommitted(pages), pages.start, Page.UNCOMMITTED);
  server.memory.write(list, new Uint8Array(words.buffer));
}

function setRun(
  { machine: { extended } }: DpmiServer,
  block: ClientBlock,
  offsets: AddressRange,
  word: number,
): void {
  const type = word & Page.TYPE, pages = addresses(block, offsets), readOnly = new RangeSet(block.readOnly);
  if (type === Page.UNCOMMITTED) extended.uncommit(pages);
  else if (type === Page.COMMITTED) {
    if (!extended.commit(pages)) throw new DpmiError(Failure.NO_PHYSICAL_MEMORY);
  } else if (type !== Page.KEEP_TYPE) throw new DpmiError(Failure.BAD_VALUE);
  else if (extended.uncommitted(pages).length > 0) throw new DpmiError(Failure.WRONG_STATE);
  if (word & Page.WRITABLE || type === Page.UNCOMMITTED) readOnly.remove(offsets);
  else readOnly.add(offsets);
}

/** Takes each run of equal words at once. After a failure ECX says how many pages were done. */
function setAttributes(server: DpmiServer): void {
  const { regs, memory } = server, { block, offsets, count, list } = pageArguments(server);
  // The list may lie in a page that the call uncommits.
  const words = new Uint16Array(memory.view(list, count * 2).slice().buffer);
  try {
    for (regs.ecx = 0; regs.ecx < count;) {
      const first = regs.ecx;
      let end = first + 1;
      while (words[end] === words[first]) end++;
      const run = { start: offsets.start + first * PAGE_SIZE, length: (end - first) * PAGE_SIZE };
      setRun(server, block, run, words[first]);
      regs.ecx = end;
    }
  } finally {
    server.writeGuards.update(block);
  }
}

export const pageAttributeCalls: readonly CallRow<DpmiServer>[] = [
  [0x0506, "get_page_attributes", getAttributes, "esi ebx ecx ->"],
  [0x0507, "set_page_attributes", setAttributes, "esi ebx ecx ->"],
];
