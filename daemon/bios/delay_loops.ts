/**
 * Programs that time a loop against the tick count, to learn how fast the machine is. Such a loop is
 * always running when a tick comes, so that is when it is looked for: packing cannot hide it.
 */
import type { SegmentRegister } from "../cpu/registers.ts";
import type { Machine } from "../machine/machine.ts";
import { Bop } from "../guest/memory_map.ts";
import { BDA_ADDRESS, BiosDataArea } from "./data_area.ts";
import { sleepUntil } from "./system.ts";
import { TICK_MS } from "./ticks.ts";

export const DELAY_BOP = Bop.BIOS + 2;

const TICKS_ADDRESS = BDA_ADDRESS + BiosDataArea.offsetOf("ticks");
const MAX_LOOP_BYTES = 24;
/** How far after the wait for a tick the call of the timed loop may stand. */
const MAX_CALL_DISTANCE = 32;
/** The pace of any other loop that polls the tick count: that of a fast 486. */
const POLLING_MIPS = 50;
/** The pace of a replaced loop. A tick's worth fits in 16 bits. */
const TURNS_PER_MS = 1000;
const CALL = 0xe8;

/** Turbo Pascal's loops, which `Delay` uses too. Each counts down until the byte at ES:DI changes. */
const DELAY_LOOPS = [
  // Version 7: sub ax,1; sbb dx,0; jc done; cmp bl,[es:di]; je again; ret
  [0x2d, 0x01, 0x00, 0x83, 0xda, 0x00, 0x72, 0x05, 0x26, 0x3a, 0x1d, 0x74, 0xf3, 0xc3],
  // The same, with the shorter form of SUB.
  [0x83, 0xe8, 0x01, 0x83, 0xda, 0x00, 0x72, 0x05, 0x26, 0x3a, 0x1d, 0x74, 0xf3, 0xc3],
  // Older versions: cmp al,[es:di]; jne done; loop again; ret
  [0x26, 0x3a, 0x05, 0x75, 0x02, 0xe2, 0xf9, 0xc3],
  // mov bx,4; dec bx; jnz $-1; cmp al,[es:di]; loope again; ret
  [0xbb, 0x04, 0x00, 0x4b, 0x75, 0xfd, 0x26, 0x3a, 0x05, 0xe1, 0xf5, 0xc3],
];
const FIRST_COUNTING_IN_CX = 2;

const PREFIXES: Record<number, SegmentRegister> = {
  0x26: "es",
  0x2e: "cs",
  0x36: "ss",
  0x64: "fs",
  0x65: "gs",
};
const MODRM_READS = [0x38, 0x39, 0x3a, 0x3b, 0x8a, 0x8b];
const ADDRESS_REGISTERS = { 4: "si", 5: "di", 7: "bx" } as const;

function isShortJump(opcode: number): boolean {
  return opcode >> 4 === 7 || opcode >= 0xe0 && opcode <= 0xe2 || opcode === 0xeb;
}

/** Whether the bytes at `at` are a CMP or MOV that reads the tick count. */
function readsTicks({ memory, regs }: Machine, at: number): boolean {
  const opcode = memory.u8(at), form = memory.u8(at + 1) & 0xc7;
  let offset: number;
  if (opcode === 0xa0 || opcode === 0xa1) offset = memory.u16(at + 1);
  else if (!MODRM_READS.includes(opcode)) return false;
  else if (form === 6) offset = memory.u16(at + 2);
  else if (form === 4 || form === 5 || form === 7) offset = regs[ADDRESS_REGISTERS[form]];
  else return false;
  const prefix = memory.u8(at - 1) === 0x66 ? memory.u8(at - 2) : memory.u8(at - 1);
  return regs.linear(PREFIXES[prefix] ?? "ds", offset) === TICKS_ADDRESS;
}

/** The short loop that the CPU is in, if it polls the tick count. */
function pollingLoop(machine: Machine): { start: number; end: number } | undefined {
  const { memory, regs } = machine, here = regs.linear("cs", regs.eip);
  if (machine.cpu.code32 || here < 0x100 || here > memory.bytes.length - 0x20000) return undefined;
  for (let end = here + 2; end <= here + MAX_LOOP_BYTES; end++) {
    const start = end + memory.u8(end - 1) - 0x100;
    if (!isShortJump(memory.u8(end - 2)) || start > here || end - start > MAX_LOOP_BYTES) continue;
    for (let at = start; at < end - 2; at++) if (readsTicks(machine, at)) return { start, end };
  }
}

export class DelayLoops {
  readonly #machine: Machine;
  /** How much too long the last sleep was; `Delay` sleeps a millisecond at a time. */
  #oversleptMs = 0;

  constructor(machine: Machine) {
    this.#machine = machine;
  }

  inspect(): void {
    const { memory, regs } = this.#machine, loop = pollingLoop(this.#machine);
    if (!loop) return;
    // Replacing the loop that the CPU stands in restarts it: its whole state is in the registers.
    if (this.#replace(loop.start)) return void (regs.eip = loop.start - regs.linear("cs", 0));
    for (let at = loop.end; at < loop.end + MAX_CALL_DISTANCE; at++) {
      const target = (at + 3 - regs.linear("cs", 0) + memory.u16(at + 1)) & 0xffff;
      if (memory.u8(at) === CALL && this.#replace(regs.linear("cs", target))) return;
    }
    this.#slowDown();
  }

  /** Runs a replaced loop. The byte after the BOP says which. */
  run(): void {
    const machine = this.#machine, { regs, memory } = machine;
    const inCx = memory.u8(regs.linear("cs", regs.eip++)) >= FIRST_COUNTING_IN_CX;
    const turns = inCx ? regs.cx || 0x10000 : regs.dx * 0x10000 + regs.ax + 1;
    const watched = regs.linear("es", regs.di), expected = inCx ? regs.al : regs.bl;
    const changed = () => memory.u8(watched) !== expected;
    const start = machine.now() - this.#oversleptMs, end = start + turns / TURNS_PER_MS;
    const measuring = watched === TICKS_ADDRESS && end - start > TICK_MS;
    // A measurement sees exactly one tick's worth, however late a busy host makes that tick.
    // In protected mode no handler runs during a sleep, so that tick cannot be waited for.
    const tickDue = machine.cpu.protectedMode ? start + TICK_MS : Infinity;
    sleepUntil(machine, measuring ? tickDue : end, changed);
    const done = Math.min(turns, Math.round((measuring ? TICK_MS : machine.now() - start) * TURNS_PER_MS));
    this.#oversleptMs = measuring ? 0 : Math.min(Math.max(machine.now() - end, 0), TICK_MS);
    if (inCx) regs.cx = turns - done;
    else [regs.dx, regs.ax] = [(turns - done - 1) >>> 16, turns - done - 1];
  }

  #replace(address: number): boolean {
    const { memory } = this.#machine;
    const kind = DELAY_LOOPS.findIndex((bytes) => bytes.every((byte, i) => memory.u8(address + i) === byte));
    if (kind >= 0) memory.write(address, [0xc4, 0xc4, DELAY_BOP, kind, 0xc3]);
    return kind >= 0;
  }

  /** From a tick until the program leaves such loops, so that the count of their turns stays small. */
  #slowDown(): void {
    const machine = this.#machine, speed = machine.speedMips;
    if (speed !== undefined && speed <= POLLING_MIPS) return;
    machine.speedMips = POLLING_MIPS;
    let misses = 0;
    const check = () => {
      // One miss may be the timer interrupt's handler.
      misses = pollingLoop(machine) ? 0 : misses + 1;
      if (misses < 3) machine.at(machine.now() + 1, check);
      else machine.speedMips = speed;
    };
    check();
  }
}
