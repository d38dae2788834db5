/** There is no paging: every page is committed, writable and locked, and physical addresses are linear ones. */
import { GUEST_SIZE } from "../../cpu/layout.ts";
import type { CallRow } from "../../guest/call_table.ts";
import { struct } from "../../guest/struct.ts";
import { allocateBlock, blockOf, freeBlock, PAGE_SIZE, resizeBlock } from "../blocks.ts";
import { LDT_ENTRIES } from "../descriptors.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { Host } from "../host.ts";
import { pair, setPair } from "./pairs.ts";

const FreeMemoryInfo = struct({
  largestBytes: [0x00, "u32"],
  largestUnlockedPages: [0x04, "u32"],
  largestLockedPages: [0x08, "u32"],
  linearPages: [0x0c, "u32"],
  unlockedPages: [0x10, "u32"],
  freePages: [0x14, "u32"],
  physicalPages: [0x18, "u32"],
  freeLinearPages: [0x1c, "u32"],
  swapPages: [0x20, "u32"],
});
const FREE_MEMORY_INFO_SIZE = 0x30;

const MemoryInfo = struct({
  hostPhysicalUsed: [0x00, "u32"],
  hostUsed: [0x04, "u32"],
  hostFree: [0x08, "u32"],
  machineUsed: [0x0c, "u32"],
  machineFree: [0x10, "u32"],
  clientUsed: [0x14, "u32"],
  clientFree: [0x18, "u32"],
  clientLocked: [0x1c, "u32"],
  clientLockable: [0x20, "u32"],
  highestAddress: [0x24, "u32"],
  largestBytes: [0x28, "u32"],
  allocationUnit: [0x2c, "u32"],
  alignment: [0x30, "u32"],
});
const MEMORY_INFO_SIZE = 0x80;

const Page = { TYPE: 7, COMMITTED: 1, KEEP_TYPE: 3, WRITABLE: 8 } as const;

function getFreeMemory(host: Host): void {
  const { total, free, largest } = host.machine.extended.statistics();
  const info = FreeMemoryInfo.at(host.memory, host.buffer(FREE_MEMORY_INFO_SIZE));
  host.memory.fill(info.address, FREE_MEMORY_INFO_SIZE, 0xff);
  info.largestBytes = largest;
  info.largestUnlockedPages = info.largestLockedPages = largest / PAGE_SIZE;
  info.linearPages = info.physicalPages = total / PAGE_SIZE;
  info.unlockedPages = info.freePages = info.freeLinearPages = free / PAGE_SIZE;
  info.swapPages = 0;
}

function getMemoryInfo(host: Host): void {
  const { total, free, largest } = host.machine.extended.statistics();
  const info = MemoryInfo.at(host.memory, host.buffer(MEMORY_INFO_SIZE));
  const used = [...host.client.blocks.values()].reduce((sum, block) => sum + block.size, 0);
  host.memory.fill(info.address, MEMORY_INFO_SIZE, 0);
  info.hostPhysicalUsed = info.hostUsed = info.machineUsed = total - free;
  info.hostFree = info.machineFree = info.clientFree = free;
  info.clientUsed = info.clientLocked = used;
  info.clientLockable = used + free;
  info.highestAddress = GUEST_SIZE - 1;
  info.largestBytes = largest;
  info.allocationUnit = info.alignment = PAGE_SIZE;
}

function allocate(host: Host): void {
  const regs = host.regs, handle = allocateBlock(host, pair(regs, "bx", "cx"));
  setPair(regs, "bx", "cx", blockOf(host, handle).address);
  setPair(regs, "si", "di", handle);
}

function resize(host: Host): void {
  const regs = host.regs;
  setPair(regs, "bx", "cx", resizeBlock(host, pair(regs, "si", "di"), pair(regs, "bx", "cx")));
}

function allocateLinear(host: Host): void {
  const regs = host.regs;
  if (regs.ebx % PAGE_SIZE !== 0) throw new DpmiError(Failure.BAD_ADDRESS);
  if (regs.ebx !== 0) throw new DpmiError(Failure.NO_LINEAR_MEMORY);
  regs.esi = allocateBlock(host, regs.ecx);
  regs.ebx = blockOf(host, regs.esi).address;
}

/** With bit 1 of EDX, the EDI selectors listed at ES:EBX follow the block if they point into it. */
function resizeLinear(host: Host): void {
  const { regs, descriptors, memory } = host, { address, size } = blockOf(host, regs.esi);
  const count = regs.edx & 2 ? regs.edi : 0;
  if (count > LDT_ENTRIES) throw new DpmiError(Failure.BAD_VALUE);
  const list = descriptors.resolve(regs.es, regs.ebx, count * 2);
  const selectors = Array.from({ length: count }, (_, i) => memory.u16(list + i * 2));
  regs.ebx = resizeBlock(host, regs.esi, regs.ecx);
  for (const selector of new Set(selectors)) {
    if (descriptors.ownerOf(selector) < 0) continue;
    const offset = descriptors.base(selector) - address;
    if (offset >= 0 && offset < size) descriptors.setBase(selector, regs.ebx + offset);
  }
  host.reloadSegments();
}

/** The address of the attribute words, at ES:EDX, for ECX pages from offset EBX of block ESI. */
function pageAttributes(host: Host): number {
  const regs = host.regs, firstPage = Math.floor(regs.ebx / PAGE_SIZE);
  if ((firstPage + regs.ecx) * PAGE_SIZE > blockOf(host, regs.esi).size) {
    throw new DpmiError(Failure.BAD_ADDRESS);
  }
  return host.descriptors.resolve(regs.es, regs.edx, regs.ecx * 2);
}

function getPageAttributes(host: Host): void {
  const list = pageAttributes(host);
  for (let page = 0; page < host.regs.ecx; page++) {
    host.memory.setU16(list + page * 2, Page.COMMITTED | Page.WRITABLE);
  }
}

/** Succeeds only for what is true of every page. After a failure ECX says how many were done. */
function setPageAttributes(host: Host): void {
  const list = pageAttributes(host);
  for (let page = 0; page < host.regs.ecx; page++) {
    const attributes = host.memory.u16(list + page * 2), type = attributes & Page.TYPE;
    if ((type === Page.COMMITTED || type === Page.KEEP_TYPE) && attributes & Page.WRITABLE) continue;
    host.regs.ecx = page;
    throw new DpmiError(Failure.UNSUPPORTED);
  }
}

function getBlock(host: Host): void {
  const regs = host.regs, { address, size } = blockOf(host, pair(regs, "si", "di"));
  setPair(regs, "bx", "cx", address);
  setPair(regs, "si", "di", size);
}

function mapPhysical({ regs }: Host): void {
  const size = pair(regs, "si", "di");
  if (size === 0 || pair(regs, "bx", "cx") + size > GUEST_SIZE) throw new DpmiError(Failure.BAD_VALUE);
}

function alreadyTrue(): void {}

export const linearMemoryCalls: readonly CallRow<Host>[] = [
  [0x0500, "get_free_memory", getFreeMemory],
  [0x0501, "allocate_memory", allocate, "bx cx -> bx cx si di"],
  [0x0502, "free_memory", (host) => freeBlock(host, pair(host.regs, "si", "di")), "si di ->"],
  [0x0503, "resize_memory", resize, "bx cx si di -> bx cx"],
  [0x0504, "allocate_linear_memory", allocateLinear, "ebx ecx -> ebx esi"],
  [0x0505, "resize_linear_memory", resizeLinear, "esi ecx -> ebx"],
  [0x0506, "get_page_attributes", getPageAttributes, "esi ebx ecx ->"],
  [0x0507, "set_page_attributes", setPageAttributes, "esi ebx ecx ->"],
  [0x050a, "get_memory_block", getBlock, "si di -> bx cx si di"],
  [0x050b, "get_memory_info", getMemoryInfo],
  [0x0600, "lock_region", alreadyTrue, "bx cx si di"],
  [0x0601, "unlock_region", alreadyTrue, "bx cx si di"],
  [0x0602, "unlock_real_region", alreadyTrue, "bx cx si di"],
  [0x0603, "relock_real_region", alreadyTrue, "bx cx si di"],
  [0x0604, "get_page_size", ({ regs }) => setPair(regs, "bx", "cx", PAGE_SIZE), "-> bx cx"],
  [0x0702, "mark_paging_candidate", alreadyTrue, "bx cx si di"],
  [0x0703, "discard_pages", alreadyTrue, "bx cx si di"],
  [0x0800, "map_physical", mapPhysical, "bx cx si di -> bx cx"],
  [0x0801, "unmap_physical", alreadyTrue, "bx cx"],
];
