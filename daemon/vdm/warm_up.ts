import type { Cpu } from "../cpu/cpu.ts";
import { rehearse } from "../cpu/native/rehearsal.ts";
import { OPEN_BUS } from "../cpu/processor.ts";
import { readRom } from "../guest/rom.ts";

const INSTRUCTIONS = 1_500_000, SLICES = 100;

/**
 * Has V8 optimise the translator and the loop round it, or else take the first steps through its own compiler, which
 * are slow. Otherwise the first program that computes would wait for all this. It leaves the CPU and memory spoilt.
 */
export function warmUpCpu(cpu: Cpu): void {
  const { tiers, memory } = cpu, exercise = readRom("exercise");
  cpu.reset();
  cpu.bus = OPEN_BUS;
  cpu.configure({ tier: "jit", fastFpu: false });
  tiers.tracer = tiers.observer = undefined;
  if (tiers.native) rehearse(tiers.native.store, memory, exercise);
  memory.write(0, exercise);
  for (let slice = 0; slice < SLICES; slice++) {
    cpu.budget = INSTRUCTIONS / SLICES;
    cpu.run();
    if (tiers.native) tiers.deactivate();
  }
}
