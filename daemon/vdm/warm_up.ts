import type { Cpu } from "../cpu/cpu.ts";
import { OPEN_BUS } from "../cpu/processor.ts";
import { readRom } from "../guest/rom.ts";

const INTERPRETED = 300_000, COMPILED = 1_500_000;

/**
 * Has V8 optimise the interpreter and the translator, or else take the first steps through its own compiler, which
 * are slow. Otherwise the first program that computes would wait for all this. It leaves the CPU and memory spoilt.
 */
export function warmUpCpu(cpu: Cpu): void {
  cpu.reset();
  cpu.bus = OPEN_BUS;
  cpu.tiers.tracer = cpu.tiers.observer = undefined;
  cpu.memory.write(0, readRom("exercise"));
  for (const [tier, instructions] of [["interpreter", INTERPRETED], ["jit", COMPILED]] as const) {
    cpu.configure({ tier, fastFpu: false });
    cpu.budget = instructions;
    cpu.run();
  }
}
