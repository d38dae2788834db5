/** `--trace cpu`, `--trace jit` and `--perf-map`. */
import { hex } from "../common/hex.ts";
import type { Cpu } from "../cpu/cpu.ts";
import { describeCode } from "../cpu/disassembler.ts";
import type { CodeObserver } from "../cpu/observer.ts";
import { WORD_NAMES } from "../cpu/registers.ts";
import type { Options, TraceCategory } from "../request/options.ts";
import { failure } from "../request/outcome.ts";

export interface Watched {
  readonly cpu: Cpu;
  readonly options: Options;
  programName(): string;
  trace(category: TraceCategory, line: string): void;
}

function instructionLine(cpu: Cpu): string {
  const { regs, code32 } = cpu;
  const values = WORD_NAMES.map((name) =>
    code32 ? `e${name}=${hex(regs[`e${name}`], 8)}` : `${name}=${hex(regs[name], 4)}`
  );
  const segments = (["ds", "es", "ss"] as const).map((name) => `${name}=${hex(regs[name], 4)}`);
  return `${describeCode(cpu).padEnd(64)} ${[...values, ...segments].join(" ")} flags=${hex(regs.flags, 4)}`;
}

/** perf looks for the names of a process's generated code in this file, and nowhere else. */
function appendToPerfMap(line: string): void {
  const path = `/tmp/perf-${Deno.pid}.map`;
  try {
    Deno.writeTextFileSync(path, `${line}\n`, { append: true, mode: 0o600 });
  } catch (error) {
    throw failure(`--perf-map cannot write ${path}: ${(error as Error).message}`);
  }
}

function observerFor(watched: Watched): CodeObserver {
  const { cpu, options } = watched;
  const where = (): string =>
    `${watched.programName()} ${hex(cpu.regs.cs, 4)}:${hex(cpu.regs.eip, cpu.code32 ? 8 : 4)}`;
  const note = (event: string): void => {
    if (options.trace.has("jit")) watched.trace("jit", `jit ${where()} ${event}`);
  };
  return {
    namesCode: options.perfMap,
    translated(guestBytes, address, length) {
      note(`translated ${guestBytes} bytes into ${length} at ${hex(address, 1)}`);
      if (options.perfMap) appendToPerfMap(`${hex(address, 1)} ${hex(length, 1)} ${where()}`);
    },
    reused: (guestBytes) => note(`reused the translations of ${guestBytes} bytes`),
    wrote: (address, length) => note(`overwrote translated code: ${length} bytes at ${hex(address, 8)}`),
    cleared: () => note("dropped all translations, for want of room"),
    rested: (instructions) => note(`handed about ${instructions} instructions to WebAssembly`),
    compiled: (instructions) => note(`compiled ${instructions} instructions to WebAssembly`),
  };
}

/** Sets the CPU up for one request's options. */
export function watchCpu(watched: Watched): void {
  const { cpu: { tiers }, options: { trace, perfMap } } = watched;
  // What was translated before has no names.
  if (perfMap && !tiers.observer?.namesCode) tiers.release();
  tiers.tracer = trace.has("cpu") ? () => watched.trace("cpu", instructionLine(watched.cpu)) : undefined;
  tiers.observer = perfMap || trace.has("jit") ? observerFor(watched) : undefined;
}
