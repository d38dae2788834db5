/** INT 67h: LIM EMS 4.0. VCPI is refused as an unknown function, so extenders turn to DPMI. */
import { CallTable } from "../../guest/call_table.ts";
import { EMS_FRAME_SEGMENT } from "../../guest/memory_map.ts";
import { struct } from "../../guest/struct.ts";
import * as maps from "./ems_maps.ts";
import { source, subfunction, target } from "./ems_maps.ts";
import { moveRegion } from "./ems_move.ts";
import {
  EmsError,
  type ExpandedMemory,
  MAX_HANDLES,
  NO_NAME,
  PAGE_SIZE,
  UNMAPPED,
} from "./expanded_memory.ts";
import { refuse, statusOf } from "./refusal.ts";

const PagesEntry = struct({ handle: [0, "u16"], pages: [2, "u16"] });
const NameEntry = struct({ handle: [0, "u16"], name: [2, 8] });
const Hardware = struct({
  pageParagraphs: [0, "u16"],
  registerSets: [2, "u16"],
  contextSize: [4, "u16"],
  dmaSets: [6, "u16"],
  dmaOperation: [8, "u16"],
});

function countPages(ems: ExpandedMemory): void {
  ems.regs.bx = ems.freePages;
  ems.regs.dx = ems.totalPages;
}

function allocate(ems: ExpandedMemory): void {
  ems.regs.dx = ems.allocate(ems.regs.bx || refuse(EmsError.ZERO_PAGES));
}

/** Standard and raw pages are the same size. */
function allocateAny(ems: ExpandedMemory): void {
  subfunction(ems, 1);
  ems.regs.dx = ems.allocate(ems.regs.bx);
}

function free(ems: ExpandedMemory): void {
  const handle = ems.handle(), number = ems.regs.dx;
  if (handle.savedMap) refuse(EmsError.MAP_IS_SAVED);
  ems.resize(number, 0);
  handle.name = NO_NAME;
  if (number !== 0) ems.state.handles.delete(number);
}

function reallocate(ems: ExpandedMemory): void {
  const { regs } = ems, wanted = regs.bx;
  regs.bx = ems.handle().pages;
  ems.resize(regs.dx, wanted);
  regs.bx = wanted;
}

function listPages(ems: ExpandedMemory): void {
  [...ems.state.handles].forEach(([handle, { pages }], i) => {
    Object.assign(PagesEntry.at(ems.machine.memory, target(ems) + i * 4), { handle, pages });
  });
  ems.regs.bx = ems.state.handles.size;
}

/** Subfunctions: get, set, and what is possible. Every handle is volatile. */
function attribute(ems: ExpandedMemory): void {
  const { regs } = ems, call = subfunction(ems, 2);
  if (call !== 2) ems.handle();
  if (call !== 1) regs.al = 0;
  else if (regs.bl !== 0) refuse(regs.bl === 1 ? EmsError.NOT_SUPPORTED : EmsError.BAD_ATTRIBUTE);
}

function findName(ems: ExpandedMemory): { name: string; owner?: number } {
  const name = ems.machine.memory.text(source(ems), NO_NAME.length, -1);
  return { name, owner: [...ems.state.handles].find(([, handle]) => handle.name === name)?.[0] };
}

function handleName(ems: ExpandedMemory): void {
  const call = subfunction(ems, 1), handle = ems.handle();
  if (call === 0) return ems.machine.memory.setText(target(ems), handle.name);
  const { name, owner = ems.regs.dx } = findName(ems);
  if (name !== NO_NAME && owner !== ems.regs.dx) refuse(EmsError.BAD_NAME);
  handle.name = name;
}

/** Subfunctions: list, search, and the most handles there can be. */
function directory(ems: ExpandedMemory): void {
  const { regs, memory } = ems.machine, call = subfunction(ems, 2);
  if (call === 2) regs.bx = MAX_HANDLES;
  else if (call === 1) {
    const { name, owner } = findName(ems);
    regs.dx = name === NO_NAME ? refuse(EmsError.BAD_NAME) : owner ?? refuse(EmsError.NO_SUCH_NAME);
  } else {
    [...ems.state.handles].forEach(([handle, { name }], i) => {
      Object.assign(NameEntry.at(memory, target(ems) + i * 10), { handle, name });
    });
    regs.al = ems.state.handles.size;
  }
}

function hardware(ems: ExpandedMemory): void {
  if (subfunction(ems, 1) === 1) return countPages(ems);
  if (!ems.state.system.enabled) refuse(EmsError.ACCESS_DENIED);
  Object.assign(Hardware.at(ems.machine.memory, target(ems)), {
    pageParagraphs: PAGE_SIZE / 16,
    registerSets: 0,
    contextSize: maps.CONTEXT_SIZE,
    dmaSets: 0,
    dmaOperation: 0,
  });
}

/** Subfunctions: enable, disable, and give the key back. The first caller gets the key. */
function systemAccess(ems: ExpandedMemory): void {
  const { regs, state: { system } } = ems, call = subfunction(ems, 2);
  if (system.key === 0 && call !== 2) {
    system.key = 1 + Math.floor(Math.random() * 0xffff_fffe);
    Object.assign(regs, { bx: system.key >>> 16, cx: system.key });
  } else if (system.key === 0 || system.key !== regs.bx * 0x10000 + regs.cx) refuse(EmsError.ACCESS_DENIED);
  system.enabled = call !== 1;
  if (call === 2) system.key = 0;
}

function unmapAll(ems: ExpandedMemory): void {
  ems.state.frame.forEach((_, slot) => ems.map(slot, UNMAPPED));
}

const CALLS = new CallTable<ExpandedMemory>("bios", "67", [
  [0x40, "status", () => {}],
  [0x41, "frame_segment", ({ regs }) => regs.bx = EMS_FRAME_SEGMENT, "-> bx"],
  [0x42, "count_pages", countPages, "-> bx dx"],
  [0x43, "allocate", allocate, "bx -> dx"],
  [0x44, "map_page", maps.mapPage, "dx bx al"],
  [0x45, "free", free, "dx"],
  [0x46, "version", ({ regs }) => regs.al = 0x40, "-> al"],
  [0x47, "save_map", maps.saveMap, "dx"],
  [0x48, "restore_map", maps.restoreMap, "dx"],
  [0x4b, "count_handles", ({ regs, state }) => regs.bx = state.handles.size, "-> bx"],
  [0x4c, "handle_pages", (ems) => ems.regs.bx = ems.handle().pages, "dx -> bx"],
  [0x4d, "list_pages", listPages, "-> bx"],
  [0x4e, "whole_map", maps.wholeMap, "al"],
  [0x4f, "partial_map", maps.partialMap, "al"],
  [0x50, "map_pages", maps.mapPages, "al dx cx"],
  [0x51, "reallocate", reallocate, "dx bx"],
  [0x52, "attribute", attribute, "al dx bl"],
  [0x53, "handle_name", handleName, "al dx"],
  [0x54, "directory", directory, "al"],
  [0x55, "map_and_jump", maps.mapAndJump, "al dx"],
  [0x56, "map_and_call", maps.mapAndCall, "al dx"],
  [0x57, "move_region", moveRegion, "al"],
  [0x58, "mappable_addresses", maps.mappableAddresses, "al -> cx"],
  [0x59, "hardware", hardware, "al"],
  [0x5a, "allocate_any", allocateAny, "bx -> dx"],
  [0x5b, "alternate_maps", maps.alternateMaps, "al bl"],
  [0x5c, "prepare_for_restart", unmapAll],
  [0x5d, "system_access", systemAccess, "al"],
]);

export function emsInterrupt(ems: ExpandedMemory): void {
  const { regs } = ems;
  regs.ah = statusOf(() => CALLS.dispatch(ems.machine, regs.ah, ems) || refuse(EmsError.BAD_FUNCTION));
}
