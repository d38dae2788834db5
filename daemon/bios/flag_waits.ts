/**
 * A program that counts a loop from one timer interrupt to the next first waits for its own handler to set a
 * flag. That wait is running when the tick comes, and announces the measurement.
 */
import { decode, type Instruction, relativeTarget } from "../cpu/decoder.ts";
import type { Processor } from "../cpu/processor.ts";
import { Probes } from "../devices/probes.ts";
import { TRAP_SEGMENT } from "../guest/memory_map.ts";
import { readVector } from "../guest/vectors.ts";
import type { Machine } from "../machine/machine.ts";

const MAX_INSTRUCTIONS = 5;
/** A little more than two ticks. */
const MEASUREMENT_MS = 120;
const TIMER_VECTORS = [0x08, 0x1c];

/** Whether it compares, or loads from a fixed address, so that running it again changes nothing. */
function onlyLooks({ row: { name, operands: [target, source] }, address }: Instruction): boolean {
  if (name === "cmp" || name === "test" || name === "nop") return true;
  const isFixed = source?.startsWith("O") || (address?.base === undefined && address?.index === undefined);
  return name === "mov" && /^[AG]/.test(target) && isFixed;
}

/** Whether the CPU is in a short loop that only an interrupt can end. */
function isInFlagWait({ regs, memory, code32 }: Processor): boolean {
  let ip = regs.eip;
  for (let step = 0; step < MAX_INSTRUCTIONS; step++) {
    const instruction = decode(memory.bytes, regs.linear("cs", ip), code32);
    if (!instruction) return false;
    const isJump = instruction.row.name.startsWith("j") && instruction.row.operands[0]?.startsWith("J");
    if (!isJump && !onlyLooks(instruction)) return false;
    const target = isJump ? relativeTarget(instruction, ip) : Infinity;
    ip = target <= ip ? target : ip + instruction.length;
    if (ip === regs.eip) return true;
  }
  return false;
}

export class FlagWaits {
  readonly #probes: Probes;

  constructor(readonly machine: Machine) {
    this.#probes = new Probes(machine, "hold");
  }

  /** Called just before each timer interrupt. */
  inspect(): void {
    const { cpu, memory } = this.machine;
    const hasHandler = TIMER_VECTORS.some((vector) => readVector(memory, vector) >>> 16 < TRAP_SEGMENT);
    if (hasHandler && !this.#probes.isSpent && isInFlagWait(cpu)) this.#probes.start(MEASUREMENT_MS);
  }
}
