/** Nothing is swapped out, so every page is locked, and physical addresses are linear ones. */
import { GUEST_SIZE } from "../../cpu/layout.ts";
import type { CallRow } from "../../guest/call_table.ts";
import { struct } from "../../guest/struct.ts";
import { allocateBlock, blockOf, freeBlock, reserveBlock, resizeBlock } from "../blocks.ts";
import { PAGE_SIZE } from "../../machine/pages.ts";
import { LDT_ENTRIES } from "../descriptors.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { DpmiServer } from "../server.ts";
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
  serverPhysicalUsed: [0x00, "u32"],
  serverUsed: [0x04, "u32"],
  serverFree: [0x08, "u32"],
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

/** EDX of functions 0504h and 0505h. */
const LinearFlag = { COMMIT: 1, UPDATE_SELECTORS: 2 } as const;

function getFreeMemory(server: DpmiServer): void {
  const { total, free, largest } = server.machine.extended.statistics();
  const info = FreeMemoryInfo.at(server.memory, server.buffer(FREE_MEMORY_INFO_SIZE));
  server.memory.fill(info.address, FREE_MEMORY_INFO_SIZE, 0xff);
  info.largestBytes = largest;
  info.largestUnlockedPages = info.largestLockedPages = largest / PAGE_SIZE;
  info.linearPages = info.physicalPages = total / PAGE_SIZE;
  info.unlockedPages = info.freePages = info.freeLinearPages = free / PAGE_SIZE;
  info.swapPages = 0;
}

function getMemoryInfo(server: DpmiServer): void {
  const { total, free, largest } = server.machine.extended.statistics();
  const info = MemoryInfo.at(server.memory, server.buffer(MEMORY_INFO_SIZE));
  const used = [...server.client.blocks.values()].reduce((sum, block) => sum + block.size, 0);
  server.memory.fill(info.address, MEMORY_INFO_SIZE, 0);
  info.serverPhysicalUsed = info.serverUsed = info.machineUsed = total - free;
  info.serverFree = info.machineFree = info.clientFree = free;
  info.clientUsed = info.clientLocked = used;
  info.clientLockable = used + free;
  info.highestAddress = GUEST_SIZE - 1;
  info.largestBytes = largest;
  info.allocationUnit = info.alignment = PAGE_SIZE;
}

function allocate(server: DpmiServer): void {
  const regs = server.regs, handle = allocateBlock(server, pair(regs, "bx", "cx"));
  setPair(regs, "bx", "cx", blockOf(server, handle).address);
  setPair(regs, "si", "di", handle);
}

function resize(server: DpmiServer): void {
  const regs = server.regs;
  setPair(regs, "bx", "cx", resizeBlock(server, pair(regs, "si", "di"), pair(regs, "bx", "cx")));
}

function allocateLinear(server: DpmiServer): void {
  const regs = server.regs, commits = (regs.edx & LinearFlag.COMMIT) !== 0;
  if (regs.ebx % PAGE_SIZE !== 0) throw new DpmiError(Failure.BAD_ADDRESS);
  const handle = commits && regs.ebx === 0
    ? allocateBlock(server, regs.ecx)
    : reserveBlock(server, regs.ecx, regs.ebx || undefined);
  const block = blockOf(server, handle), { address, size } = block;
  if (commits && !server.machine.extended.commit({ start: address, length: size })) {
    freeBlock(server, handle);
    throw new DpmiError(Failure.NO_PHYSICAL_MEMORY);
  }
  server.writeGuards.update(block);
  regs.esi = handle;
  regs.ebx = address;
}

/** On request the EDI selectors listed at ES:EBX follow the block if they point into it. */
function resizeLinear(server: DpmiServer): void {
  const { regs, descriptors, memory } = server, { address, size } = blockOf(server, regs.esi);
  const count = regs.edx & LinearFlag.UPDATE_SELECTORS ? regs.edi : 0;
  if (count > LDT_ENTRIES) throw new DpmiError(Failure.BAD_VALUE);
  const list = descriptors.resolve(regs.es, regs.ebx, count * 2);
  const selectors = Array.from({ length: count }, (_, i) => memory.u16(list + i * 2));
  regs.ebx = resizeBlock(server, regs.esi, regs.ecx, (regs.edx & LinearFlag.COMMIT) !== 0);
  for (const selector of new Set(selectors)) {
    if (descriptors.ownerOf(selector) < 0) continue;
    const offset = descriptors.base(selector) - address;
    if (offset >= 0 && offset < size) descriptors.setBase(selector, regs.ebx + offset);
  }
  server.reloadSegments();
}

function getBlock(server: DpmiServer): void {
  const regs = server.regs, { address, size } = blockOf(server, pair(regs, "si", "di"));
  setPair(regs, "bx", "cx", address);
  setPair(regs, "si", "di", size);
}

function mapPhysical({ regs }: DpmiServer): void {
  const size = pair(regs, "si", "di");
  if (size === 0 || pair(regs, "bx", "cx") + size > GUEST_SIZE) throw new DpmiError(Failure.BAD_VALUE);
}

function alreadyTrue(): void {}

export const linearMemoryCalls: readonly CallRow<DpmiServer>[] = [
  [0x0500, "get_free_memory", getFreeMemory],
  [0x0501, "allocate_memory", allocate, "bx cx -> bx cx si di"],
  [0x0502, "free_memory", (server) => freeBlock(server, pair(server.regs, "si", "di")), "si di ->"],
  [0x0503, "resize_memory", resize, "bx cx si di -> bx cx"],
  [0x0504, "allocate_linear_memory", allocateLinear, "ebx ecx edx -> ebx esi"],
  [0x0505, "resize_linear_memory", resizeLinear, "esi ecx edx -> ebx"],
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
