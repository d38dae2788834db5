/** INT 15h: A20, waits, extended memory and the machine's description. */
import { farPointer, farToLinear } from "../cpu/memory.ts";
import { CallTable } from "../guest/call_table.ts";
import type { Machine } from "../machine/machine.ts";
import { CONVENTIONAL_END_SEGMENT } from "../guest/memory_map.ts";
import { struct } from "../guest/struct.ts";
import type { Cancel } from "../vdd/vdd.ts";
import { BIOS_SEGMENT, RomAddress } from "./boot.ts";
import { biosData } from "./data_area.ts";
import type { Ps2Mouse } from "./pointing_device.ts";

const UNSUPPORTED = 0x86;
const MOVE_FAULTED = 0x02;
const MB = 0x10_0000;
const SMAP = 0x534d4150;

const MoveTable = struct({
  sourceLow: [0x12, "u32"],
  sourceHigh: [0x17, "u8"],
  targetLow: [0x1a, "u32"],
  targetHigh: [0x1f, "u8"],
});
const MemoryRange = struct({ start: [0, "u32"], length: [8, "u32"], type: [16, "u32"] });
const MEMORY_RANGE_SIZE = 20;

export interface SystemContext {
  readonly machine: Machine;
  readonly mouse: () => Ps2Mouse;
  cancelEventWait?: Cancel;
}

function refuse({ regs }: Machine, status = UNSUPPORTED): void {
  regs.ah = status;
  regs.carry = true;
}

function succeed({ machine }: SystemContext): void {
  machine.regs.ah = 0;
}

function gateA20({ machine }: SystemContext): void {
  const { regs, cpu } = machine;
  if (regs.al > 3) return refuse(machine);
  if (regs.al === 2) regs.al = Number(cpu.a20);
  // Both the keyboard controller and port 92h have a gate.
  else if (regs.al === 3) regs.bx = 3;
  else cpu.a20 = regs.al === 1;
  regs.ah = 0;
}

function interceptKey({ machine }: SystemContext): void {
  machine.regs.carry = true;
}

function endOfWait(machine: Machine): number {
  return machine.now() + (machine.regs.cx * 0x10000 + machine.regs.dx) / 1000;
}

function eventWait(context: SystemContext): void {
  const { machine } = context, { regs, memory } = machine, data = biosData(memory);
  const stop = () => {
    context.cancelEventWait?.();
    context.cancelEventWait = undefined;
    data.waitActive = 0;
  };
  if (regs.al === 1) return stop();
  if (context.cancelEventWait) return refuse(machine);
  data.waitActive = 1;
  data.waitFlagPointer = farPointer(regs.es, regs.bx);
  context.cancelEventWait = machine.at(endOfWait(machine), () => {
    const flag = farToLinear(data.waitFlagPointer);
    memory.setU8(flag, memory.u8(flag) | 0x80);
    stop();
  });
}

/** Sleeps until `time`, with the guest's interrupt handlers running. */
export function sleepUntil(machine: Machine, time: number, woken = () => false): void {
  const cancel = machine.at(time, () => {});
  machine.waitUntil(() => machine.now() >= time || woken());
  cancel();
}

function wait({ machine }: SystemContext): void {
  sleepUntil(machine, endOfWait(machine));
}

function moveBlock({ machine }: SystemContext): void {
  const { regs, memory } = machine, table = MoveTable.at(memory, regs.linear("es", regs.si));
  const source = (table.sourceLow & 0xffffff) + table.sourceHigh * 0x100_0000;
  const target = (table.targetLow & 0xffffff) + table.targetHigh * 0x100_0000;
  const length = regs.cx * 2;
  if (length > 0x10000 || Math.max(source, target) + length > memory.bytes.length) {
    return refuse(machine, MOVE_FAULTED);
  }
  memory.copy(target, source, length);
  regs.ah = 0;
  regs.zero = true;
}

/** All of it belongs to the XMS driver, as under HIMEM.SYS. */
function unclaimedMemory({ machine }: SystemContext): void {
  machine.regs.ax = 0;
}

function configuration({ machine: { regs } }: SystemContext): void {
  regs.es = BIOS_SEGMENT;
  regs.bx = RomAddress.CONFIGURATION;
  regs.ah = 0;
}

function memoryMap(machine: Machine): void {
  const { regs, memory } = machine;
  const ranges = [
    { start: 0, length: CONVENTIONAL_END_SEGMENT * 16, type: 1 },
    { start: BIOS_SEGMENT * 16, length: 0x10000, type: 2 },
    { start: MB, length: machine.options.extendedMemoryMb * MB, type: 1 },
  ];
  if (regs.edx !== SMAP || regs.ecx < MEMORY_RANGE_SIZE || regs.ebx >= ranges.length) return refuse(machine);
  const address = regs.linear("es", regs.di);
  memory.fill(address, MEMORY_RANGE_SIZE, 0);
  Object.assign(MemoryRange.at(memory, address), ranges[regs.ebx]);
  regs.eax = SMAP;
  regs.ecx = MEMORY_RANGE_SIZE;
  regs.ebx = (regs.ebx + 1) % ranges.length;
}

function installedMemory({ machine }: SystemContext): void {
  const { regs, options: { extendedMemoryMb } } = machine;
  if (regs.al === 0x20) return memoryMap(machine);
  if (regs.al !== 0x01) return refuse(machine);
  regs.ax = regs.cx = Math.min(extendedMemoryMb, 15) * 1024;
  regs.bx = regs.dx = Math.max(extendedMemoryMb - 15, 0) * 16;
}

const CALLS = new CallTable<SystemContext>("bios", "15", [
  [0x24, "gate_a20", gateA20, "al -> ax"],
  [0x4f, "intercept_key", interceptKey, "al ->"],
  // These and 85h, 90h and 91h exist to be hooked, and do nothing in any BIOS.
  [0x80, "device_opened", succeed],
  [0x81, "device_closed", succeed],
  [0x82, "program_ended", succeed],
  [0x83, "event_wait", eventWait, "al cx dx ->"],
  [0x85, "system_request_key", succeed],
  [0x86, "wait", wait, "cx dx"],
  [0x87, "move_block", moveBlock, "cx -> ah"],
  [0x88, "unclaimed_memory", unclaimedMemory, "-> ax"],
  [0x90, "device_busy", succeed],
  [0x91, "device_ready", succeed],
  [0xc0, "configuration", configuration, "-> es bx"],
  [0xc2, "pointing_device", ({ mouse }) => mouse().call(), "al -> ah"],
  [0xe8, "installed_memory", installedMemory, "al -> ax bx"],
]);

export function systemInterrupt(context: SystemContext): void {
  const { machine } = context;
  machine.regs.carry = false;
  if (!CALLS.dispatch(machine, machine.regs.ah, context)) refuse(machine);
}
