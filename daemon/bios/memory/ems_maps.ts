/** The EMS calls that map pages, and that save and restore the mapping. */
import { farPointer, farToLinear } from "../../cpu/memory.ts";
import { EMS_FRAME_SEGMENT } from "../../guest/memory_map.ts";
import { struct } from "../../guest/struct.ts";
import {
  EmsError,
  type ExpandedMemory,
  FRAME_PAGES,
  frameAddress,
  MAX_HANDLES,
  PAGE_SIZE,
  UNMAPPED,
} from "./expanded_memory.ts";
import { refuse } from "./refusal.ts";

const ALL_SLOTS = Array.from({ length: FRAME_PAGES }, (_, slot) => slot);

/** A saved context is a word that counts its entries, and then those. */
const ContextEntry = struct({ slot: [0, "u16"], page: [2, "u32"] });
const contextSize = (entries: number) => 2 + entries * 6;
export const CONTEXT_SIZE = contextSize(FRAME_PAGES);

/** In the list for function 58h the two words are a segment and a slot. */
const PagePair = struct({ first: [0, "u16"], second: [2, "u16"] });
const Transfer = struct({
  offset: [0, "u16"],
  segment: [2, "u16"],
  newCount: [4, "u8"],
  newMap: [5, "u32"],
  oldCount: [9, "u8"],
  oldMap: [10, "u32"],
});
/** What a call through function 56h takes of the caller's stack. */
const CALL_STACK_BYTES = 4;

export const source = ({ regs }: ExpandedMemory) => regs.linear("ds", regs.si);
export const target = ({ regs }: ExpandedMemory) => regs.linear("es", regs.di);

export function subfunction({ regs }: ExpandedMemory, last: number): number {
  return regs.al <= last ? regs.al : refuse(EmsError.BAD_SUBFUNCTION);
}

function slotOfSegment(segment: number): number {
  const slot = (segment - EMS_FRAME_SEGMENT) * 16 / PAGE_SIZE;
  return ALL_SLOTS.includes(slot) ? slot : refuse(EmsError.BAD_PHYSICAL_PAGE);
}

function writeContext(ems: ExpandedMemory, address: number, slots = ALL_SLOTS): void {
  const { memory } = ems.machine;
  memory.setU16(address, slots.length);
  slots.forEach((slot, i) => {
    Object.assign(ContextEntry.at(memory, address + contextSize(i)), { slot, page: ems.state.frame[slot] });
  });
}

function readContext(ems: ExpandedMemory, address: number): void {
  const { memory } = ems.machine, count = memory.u16(address);
  if (count > FRAME_PAGES) refuse(EmsError.CORRUPT_ARRAY);
  const entries = ALL_SLOTS.slice(0, count).map((i) => {
    const { slot, page } = ContextEntry.at(memory, address + contextSize(i));
    if (slot >= FRAME_PAGES || page !== UNMAPPED && page >>> 16 >= MAX_HANDLES) {
      refuse(EmsError.CORRUPT_ARRAY);
    }
    return { slot, page };
  });
  for (const { slot, page } of entries) ems.map(slot, page);
}

function mapList(ems: ExpandedMemory, handle: number, address: number, count: number, bySegment: number) {
  ems.handle(handle);
  for (let i = 0; i < count; i++) {
    const { first: logical, second: physical } = PagePair.at(ems.machine.memory, address + i * 4);
    ems.map(bySegment ? slotOfSegment(physical) : physical, ems.pageId(handle, logical));
  }
}

export function mapPage(ems: ExpandedMemory): void {
  ems.map(ems.regs.al, ems.pageId(ems.regs.dx, ems.regs.bx));
}

export function mapPages(ems: ExpandedMemory): void {
  mapList(ems, ems.regs.dx, source(ems), ems.regs.cx, subfunction(ems, 1));
}

export function saveMap(ems: ExpandedMemory): void {
  const handle = ems.handle();
  if (handle.savedMap) refuse(EmsError.ALREADY_SAVED);
  handle.savedMap = [...ems.state.frame];
}

export function restoreMap(ems: ExpandedMemory): void {
  const handle = ems.handle();
  (handle.savedMap ?? refuse(EmsError.NOT_SAVED)).forEach((page, slot) => ems.map(slot, page));
  handle.savedMap = undefined;
}

/** Subfunctions: get, set, both, and the size. */
export function wholeMap(ems: ExpandedMemory): void {
  const call = subfunction(ems, 3);
  if (call === 0 || call === 2) writeContext(ems, target(ems));
  if (call === 1 || call === 2) readContext(ems, source(ems));
  if (call === 3) ems.regs.al = CONTEXT_SIZE;
}

/** Subfunctions: get, set, and the size. */
export function partialMap(ems: ExpandedMemory): void {
  const call = subfunction(ems, 2), { regs, memory } = ems.machine;
  if (call === 1) return readContext(ems, source(ems));
  const count = call === 0 ? memory.u16(source(ems)) : regs.bx;
  if (count > FRAME_PAGES) refuse(call === 0 ? EmsError.CORRUPT_ARRAY : EmsError.BAD_PHYSICAL_PAGE);
  if (call === 2) return void (regs.al = contextSize(count));
  const slots = ALL_SLOTS.slice(0, count).map((i) => slotOfSegment(memory.u16(source(ems) + 2 + i * 2)));
  writeContext(ems, target(ems), slots);
}

export function mapAndJump(ems: ExpandedMemory): void {
  const { regs, memory } = ems.machine,
    { segment, offset, newMap, newCount } = Transfer.at(memory, source(ems));
  mapList(ems, regs.dx, farToLinear(newMap), newCount, subfunction(ems, 1));
  regs.cs = segment;
  regs.ip = offset;
}

export function mapAndCall(ems: ExpandedMemory): void {
  const { regs, memory } = ems.machine, call = subfunction(ems, 2), handle = regs.dx;
  if (call === 2) return void (regs.bx = CALL_STACK_BYTES);
  const { segment, offset, newMap, newCount, oldMap, oldCount } = Transfer.at(memory, source(ems));
  mapList(ems, handle, farToLinear(newMap), newCount, call);
  regs.ah = 0;
  ems.machine.callFar(segment, offset);
  mapList(ems, handle, farToLinear(oldMap), oldCount, call);
}

export function mappableAddresses(ems: ExpandedMemory): void {
  for (const slot of subfunction(ems, 1) === 0 ? ALL_SLOTS : []) {
    const pair = PagePair.at(ems.machine.memory, target(ems) + slot * 4);
    Object.assign(pair, { first: frameAddress(slot) / 16, second: slot });
  }
  ems.regs.cx = FRAME_PAGES;
}

/** There is only set 0, which the specification has the manager simulate with the caller's save area. */
export function alternateMaps(ems: ExpandedMemory): void {
  const { regs, state: { system } } = ems, call = subfunction(ems, 8);
  if (!system.enabled) refuse(EmsError.ACCESS_DENIED);
  if (call === 0) {
    if (system.contextPointer) writeContext(ems, farToLinear(system.contextPointer));
    Object.assign(regs, { bl: 0, es: system.contextPointer >>> 16, di: system.contextPointer });
  } else if (call === 2) regs.dx = CONTEXT_SIZE;
  else if (call === 3 || call === 5) regs.bl = 0;
  else if (regs.bl !== 0) refuse(EmsError.NO_REGISTER_SETS);
  else if (call === 1) {
    system.contextPointer = farPointer(regs.es, regs.di);
    if (system.contextPointer) readContext(ems, target(ems));
  }
}
