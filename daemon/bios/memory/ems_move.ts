/** EMS function 57h: moves and exchanges between conventional and expanded memory. */
import { linear } from "../../cpu/memory.ts";
import { struct } from "../../guest/struct.ts";
import { source, subfunction } from "./ems_maps.ts";
import { EmsError, type ExpandedMemory, frameAddress, PAGE_SIZE } from "./expanded_memory.ts";
import { refuse } from "./refusal.ts";

const ONE_MB = 0x10_0000;
const Request = struct({ length: [0, "u32"], source: [4, 7], target: [11, 7] });
const Side = struct({ type: [0, "u8"], handle: [1, "u16"], offset: [3, "u16"], segmentOrPage: [5, "u16"] });

interface Region {
  address: number;
  length: number;
  /** Undefined in conventional memory. */
  handle?: number;
}

function readRegion(ems: ExpandedMemory, which: "source" | "target", length: number): Region {
  const side = Side.at(ems.machine.memory, source(ems) + Request.offsetOf(which));
  const { type, handle, offset, segmentOrPage } = side;
  if (type > 1) refuse(EmsError.BAD_MEMORY_TYPE);
  if (type === 0) {
    const address = linear(segmentOrPage, offset);
    return address + length <= ONE_MB ? { address, length } : refuse(EmsError.WRAPS);
  }
  const { address, pages } = ems.handle(handle), start = segmentOrPage * PAGE_SIZE + offset;
  if (segmentOrPage >= pages) refuse(EmsError.BAD_LOGICAL_PAGE);
  if (offset >= PAGE_SIZE) refuse(EmsError.BAD_OFFSET);
  if (start + length > pages * PAGE_SIZE) refuse(EmsError.BEYOND_HANDLE);
  ems.flush(handle);
  return { address: address + start, length, handle };
}

/** Whether a conventional region shows, through the frame, a part of an expanded one. */
function showsPartOf(ems: ExpandedMemory, conventional: Region, expanded: Region): boolean {
  return conventional.handle === undefined && ems.state.frame.some((page, slot) => {
    if (page >>> 16 !== expanded.handle) return false;
    const window = frameAddress(slot),
      home = ems.handle(expanded.handle).address + (page & 0xffff) * PAGE_SIZE;
    const starts = [conventional.address - window, expanded.address - home];
    return Math.max(...starts, 0) < Math.min(Math.min(...starts) + expanded.length, PAGE_SIZE);
  });
}

export function moveRegion(ems: ExpandedMemory): void {
  const { memory } = ems.machine, exchange = subfunction(ems, 1) === 1;
  const { length } = Request.at(memory, source(ems));
  if (length > ONE_MB) refuse(EmsError.OVER_ONE_MB);
  const from = readRegion(ems, "source", length), to = readRegion(ems, "target", length);
  if (showsPartOf(ems, from, to) || showsPartOf(ems, to, from)) refuse(EmsError.FRAME_OVERLAP);
  const overlaps = Math.abs(from.address - to.address) < length;
  if (exchange && overlaps) refuse(EmsError.EXCHANGE_OVERLAP);
  const displaced = exchange ? memory.view(to.address, length).slice() : undefined;
  memory.copy(to.address, from.address, length);
  ems.refresh(to.address, length);
  if (displaced) {
    memory.write(from.address, displaced);
    ems.refresh(from.address, length);
  }
  if (overlaps) refuse(EmsError.MOVED_WITH_OVERLAP);
}
