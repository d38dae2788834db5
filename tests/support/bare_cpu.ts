import { Cpu, type CpuSettings } from "../../daemon/cpu/cpu.ts";
import { Stop } from "../../daemon/cpu/layout.ts";
import { buildRuntime } from "../../daemon/cpu/runtime.ts";

const runtime = new WebAssembly.Module(buildRuntime());

/** The interpreter, and the JIT compiling every block before it runs. */
export const TIERS = ["interpreter", "eager"] as const;

/** A CPU in real mode with no DOS, BIOS or devices. */
export function bareCpu(tier: CpuSettings["tier"], fastFpu = false, regionLog?: SharedArrayBuffer): Cpu {
  const cpu = new Cpu(runtime, regionLog);
  cpu.configure({ tier, fastFpu });
  return cpu;
}

/**
 * Runs to a HLT, with real-mode exceptions going through the vector table, and gives the reason of `Stop`:
 * HALT, or whatever else the CPU cannot get past.
 */
export function runToHalt(cpu: Cpu, maxInstructions = 10_000_000): number {
  for (cpu.budget = maxInstructions;; cpu.budget--) {
    const stop = cpu.run();
    if (stop !== Stop.EXCEPTION || cpu.protectedMode) return stop;
    cpu.interrupt(cpu.stopDetail);
  }
}
