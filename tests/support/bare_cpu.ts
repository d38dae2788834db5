import assert from "node:assert/strict";
import { Cpu, type CpuSettings } from "../../daemon/cpu/cpu.ts";
import { GUARD_SIZE, GUEST, GUEST_SIZE, Stop } from "../../daemon/cpu/layout.ts";
import { guardPages } from "../../daemon/host/executable_memory.ts";
import { buildRuntime } from "../../daemon/cpu/runtime.ts";

const runtime = new WebAssembly.Module(buildRuntime());

export const HAS_NATIVE = Deno.build.arch === "x86_64";
/** The interpreter, and the other tiers compiling all code before it runs. */
export const TIERS = ["interpreter", "eager wasm", ...HAS_NATIVE ? ["eager native"] as const : []] as const;

/** A CPU in real mode with no DOS, BIOS or devices. */
export function bareCpu(tier: CpuSettings["tier"], fastFpu = false): Cpu {
  const cpu = new Cpu(runtime);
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

/** Makes the pages before and after a CPU's guest memory fault. V8 keeps further gigabytes behind them unmapped. */
export function guardGuest({ memory: { bytes } }: Cpu): void {
  for (const start of [GUEST - GUARD_SIZE, GUEST + GUEST_SIZE]) {
    assert.ok(guardPages(new Uint8Array(bytes.buffer as ArrayBuffer, start, GUARD_SIZE)));
  }
}
