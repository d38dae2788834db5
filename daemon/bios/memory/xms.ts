/** XMS 3.0: the HMA, A20 and extended memory blocks. */
import { farToLinear } from "../../cpu/memory.ts";
import { CallTable } from "../../guest/call_table.ts";
import type { Machine } from "../../machine/machine.ts";
import { EXTENDED_START } from "../../guest/memory_map.ts";
import { struct } from "../../guest/struct.ts";
import { refuse, statusOf } from "./refusal.ts";
import { releaseUpperBlock, requestUpperBlock, resizeUpperBlock } from "./upper_blocks.ts";

const XmsError = {
  NOT_IMPLEMENTED: 0x80,
  HMA_IN_USE: 0x91,
  HMA_NOT_ALLOCATED: 0x93,
  A20_STILL_ON: 0x94,
  OUT_OF_MEMORY: 0xa0,
  OUT_OF_HANDLES: 0xa1,
  BAD_HANDLE: 0xa2,
  /** For these two, the next code is "bad offset". */
  BAD_SOURCE: 0xa3,
  BAD_TARGET: 0xa5,
  BAD_LENGTH: 0xa7,
  NOT_LOCKED: 0xaa,
  LOCKED: 0xab,
  TOO_MANY_LOCKS: 0xac,
} as const;

const MAX_HANDLES = 128;
const MAX_LOCKS = 0xff;
const KB = 1024;
/** Programs compare the sizes of function 08h as signed words. Function 88h tells the whole truth. */
const MAX_SIGNED_KB = 0x7fff;

export const Move = struct({
  length: [0, "u32"],
  sourceHandle: [4, "u16"],
  sourceOffset: [6, "u32"],
  targetHandle: [10, "u16"],
  targetOffset: [12, "u32"],
});

interface Block {
  /** 0 while the block is empty. */
  address: number;
  kb: number;
  locks: number;
}

type HmaHolder = "nobody" | "program" | "dos";

/** How DOS gets at the HMA. A20 stays on while DOS holds it. */
interface Hma {
  holder(): HmaHolder;
  holdForDos(holds: boolean): void;
}

declare module "../../vdd/services.ts" {
  interface Services {
    hma: Hma;
  }
}

function stateOf(machine: Machine) {
  return machine.state(() => {
    return {
      blocks: new Map<number, Block>(),
      hmaHolder: "nobody" as HmaHolder,
      a20Holds: 0,
      a20WasOn: true,
    };
  }, "xms");
}

/** The block's address after a change of size. */
export function resizeExtended({ extended }: Machine, address: number, bytes: number): number | undefined {
  if (bytes > 0) return address ? extended.resize(address, bytes) : extended.allocate(bytes);
  if (address) extended.free(address);
  return 0;
}

function blockOf(machine: Machine): Block {
  return stateOf(machine).blocks.get(machine.regs.dx) ?? refuse(XmsError.BAD_HANDLE);
}

function succeed({ regs }: Machine): void {
  regs.ax = 1;
  regs.bl = 0;
}

function version({ regs }: Machine): void {
  regs.ax = 0x0300;
  regs.bx = 0x0310;
  regs.dx = 1;
}

function requestHma(machine: Machine): void {
  const state = stateOf(machine);
  if (state.hmaHolder !== "nobody") refuse(XmsError.HMA_IN_USE);
  state.hmaHolder = "program";
  succeed(machine);
}

function releaseHma(machine: Machine): void {
  const state = stateOf(machine);
  if (state.hmaHolder !== "program") refuse(XmsError.HMA_NOT_ALLOCATED);
  state.hmaHolder = "nobody";
  succeed(machine);
}

export function hmaService(machine: Machine): Hma {
  return {
    holder: () => stateOf(machine).hmaHolder,
    holdForDos: (holds) => stateOf(machine).hmaHolder = holds ? "dos" : "nobody",
  };
}

function setA20(machine: Machine, on: boolean): void {
  const state = stateOf(machine);
  state.a20WasOn = on;
  if (!on && (state.a20Holds > 0 || state.hmaHolder === "dos")) refuse(XmsError.A20_STILL_ON);
  machine.cpu.a20 = on;
  succeed(machine);
}

function holdA20(machine: Machine): void {
  const state = stateOf(machine);
  if (state.a20Holds++ === 0) state.a20WasOn = machine.cpu.a20;
  machine.cpu.a20 = true;
  succeed(machine);
}

/** The last release leaves the line as the first hold found it, which is normally on. */
function releaseA20(machine: Machine): void {
  const state = stateOf(machine);
  if (state.a20Holds === 0) machine.cpu.a20 = false;
  else if (--state.a20Holds === 0) machine.cpu.a20 = state.a20WasOn;
  if (state.hmaHolder === "dos") machine.cpu.a20 = true;
  succeed(machine);
}

function queryA20({ regs, cpu }: Machine): void {
  regs.ax = Number(cpu.a20);
  regs.bl = 0;
}

function queryFree({ regs, extended }: Machine): void {
  const { free, largest } = extended.statistics();
  regs.ax = Math.min(largest / KB, MAX_SIGNED_KB);
  regs.dx = Math.min(free / KB, MAX_SIGNED_KB);
  regs.bl = free > 0 ? 0 : XmsError.OUT_OF_MEMORY;
}

function queryAnyFree({ regs, extended }: Machine): void {
  const { total, free, largest } = extended.statistics();
  regs.eax = largest / KB;
  regs.edx = free / KB;
  regs.ecx = EXTENDED_START + total - 1;
  regs.bl = free > 0 ? 0 : XmsError.OUT_OF_MEMORY;
}

function allocate(machine: Machine, kb: number): void {
  const { blocks } = stateOf(machine);
  let handle = 1;
  while (blocks.has(handle)) handle++;
  machine.regs.dx = 0;
  if (handle > MAX_HANDLES) refuse(XmsError.OUT_OF_HANDLES);
  const address = resizeExtended(machine, 0, kb * KB) ?? refuse(XmsError.OUT_OF_MEMORY);
  blocks.set(handle, { address, kb, locks: 0 });
  machine.regs.dx = handle;
  succeed(machine);
}

function resize(machine: Machine, kb: number): void {
  const block = blockOf(machine);
  if (block.locks > 0) refuse(XmsError.LOCKED);
  block.address = resizeExtended(machine, block.address, kb * KB) ?? refuse(XmsError.OUT_OF_MEMORY);
  block.kb = kb;
  succeed(machine);
}

function free(machine: Machine): void {
  resize(machine, 0);
  stateOf(machine).blocks.delete(machine.regs.dx);
}

/** With handle 0 the offset is a far pointer. */
function locate(machine: Machine, handle: number, offset: number, length: number, error: number): number {
  const block = handle === 0 ? undefined : stateOf(machine).blocks.get(handle) ?? refuse(error);
  const start = block ? offset : farToLinear(offset), size = block ? block.kb * KB : EXTENDED_START;
  if (start > size || start === size && length > 0) refuse(error + 1);
  if (start + length > size) refuse(XmsError.BAD_LENGTH);
  return (block?.address ?? 0) + start;
}

function move(machine: Machine): void {
  const { regs, memory } = machine,
    request = Move.at(memory, regs.linear("ds", regs.si)),
    { length } = request;
  const source = locate(machine, request.sourceHandle, request.sourceOffset, length, XmsError.BAD_SOURCE);
  const target = locate(machine, request.targetHandle, request.targetOffset, length, XmsError.BAD_TARGET);
  if (length & 1) refuse(XmsError.BAD_LENGTH);
  memory.copy(target, source, length);
  succeed(machine);
}

function lock(machine: Machine): void {
  const block = blockOf(machine);
  if (block.locks === MAX_LOCKS) refuse(XmsError.TOO_MANY_LOCKS);
  block.locks++;
  Object.assign(machine.regs, { ax: 1, dx: block.address >>> 16, bx: block.address });
}

function unlock(machine: Machine): void {
  const block = blockOf(machine);
  if (block.locks === 0) refuse(XmsError.NOT_LOCKED);
  block.locks--;
  succeed(machine);
}

function describe(machine: Machine, wide: boolean): void {
  const { kb, locks } = blockOf(machine), handles = MAX_HANDLES - stateOf(machine).blocks.size;
  const sizes = wide ? { cx: handles, edx: kb } : { bl: handles, dx: Math.min(kb, 0xffff) };
  Object.assign(machine.regs, { ax: 1, bh: locks }, sizes);
}

const CALLS = new CallTable<Machine>("bios", "XMS", [
  [0x00, "version", version, "-> ax"],
  [0x01, "request_hma", requestHma, "dx -> ax"],
  [0x02, "release_hma", releaseHma, "-> ax"],
  [0x03, "global_enable_a20", (machine) => setA20(machine, true)],
  [0x04, "global_disable_a20", (machine) => setA20(machine, false)],
  [0x05, "local_enable_a20", holdA20],
  [0x06, "local_disable_a20", releaseA20],
  [0x07, "query_a20", queryA20, "-> ax"],
  [0x08, "query_free", queryFree, "-> ax dx"],
  [0x09, "allocate", (machine) => allocate(machine, machine.regs.dx), "dx -> dx"],
  [0x0a, "free", free, "dx"],
  [0x0b, "move", move],
  [0x0c, "lock", lock, "dx -> dx bx"],
  [0x0d, "unlock", unlock, "dx"],
  [0x0e, "describe", (machine) => describe(machine, false), "dx -> bx dx"],
  [0x0f, "resize", (machine) => resize(machine, machine.regs.bx), "dx bx"],
  [0x10, "request_upper_block", requestUpperBlock, "dx -> bx dx"],
  [0x11, "release_upper_block", releaseUpperBlock, "dx"],
  [0x12, "resize_upper_block", resizeUpperBlock, "dx bx"],
  [0x88, "query_any_free", queryAnyFree, "-> eax edx"],
  [0x89, "allocate_any", (machine) => allocate(machine, machine.regs.edx), "edx -> dx"],
  [0x8e, "describe_any", (machine) => describe(machine, true), "dx -> bh cx edx"],
  [0x8f, "resize_any", (machine) => resize(machine, machine.regs.ebx), "dx ebx"],
]);

export function xmsCall(machine: Machine): void {
  const { regs } = machine;
  const status = statusOf(() =>
    CALLS.dispatch(machine, regs.ah, machine) || refuse(XmsError.NOT_IMPLEMENTED)
  );
  if (status === 0) return;
  regs.ax = 0;
  regs.bl = status;
}
