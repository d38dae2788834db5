/** The process that starts each request's program, as the first COMMAND.COM would. */
import { Flag } from "../../cpu/layout.ts";
import { farPointer } from "../../cpu/memory.ts";
import { CONVENTIONAL_END_SEGMENT, DOS_ROM_SEGMENT, TRAP_SEGMENT } from "../../guest/memory_map.ts";
import { Strategy, SYSTEM_OWNER } from "../arena.ts";
import { attempt, Errors } from "../errors.ts";
import { StandardEntry } from "../files/file_table.ts";
import { Info } from "../files/open_file.ts";
import type { Kernel } from "../kernel.ts";
import { High, ROOT_PSP } from "../layout.ts";
import { environmentBlock, paddedParagraphs, writeEnvironment } from "../process/environment.ts";
import { type EntryPoint, type Launch, startProcess } from "../process/loader.ts";
import { saveFrame, setHandles } from "../process/psp.ts";
import { Psp } from "../structures.ts";

const INPUT_WAIT_MS = 50;

/** Whether input comes from `--keys` or a window, with nothing on standard input to go before. */
function hasOnlyKeys({ machine: { options, caller }, console }: Kernel): boolean {
  if (options.keys === undefined && !options.window) return false;
  const stream = console.stream(0);
  if (stream.kind === "pipe") {
    caller.wait([{ fd: caller.fds[0], event: "read", ready: false }], INPUT_WAIT_MS);
  }
  return (stream.peekByte() ?? -1) < 0;
}

/** Gives the root process the request's streams and environment. */
export function enterRoot(kernel: Kernel, environment: string): void {
  const { arena, swapArea, regs, files, console } = kernel;
  swapArea.psp = ROOT_PSP;
  swapArea.dta = farPointer(ROOT_PSP, Psp.offsetOf("tail"));
  swapArea.errorCode =
    swapArea.returnCode =
    swapArea.errorClass =
    swapArea.errorAction =
    swapArea.errorLocus =
      0;
  arena.strategy = Strategy.FIRST;
  arena.upperLinked = false;
  regs.ss = DOS_ROM_SEGMENT;
  regs.esp = High.ROOT_STACK_TOP;
  regs.flags |= Flag.INTERRUPT;

  const { psp } = kernel;
  const streams = ([0, 1, 2] as const).map((index) => {
    files.entry(StandardEntry.STREAMS + index).info = swapArea.drive | (index === 0 ? Info.FRESH : 0);
    const isConsole = console.stream(index).kind === "terminal" || (index === 0 && hasOnlyKeys(kernel));
    return isConsole ? StandardEntry.CON : StandardEntry.STREAMS + index;
  });
  setHandles(psp, String.fromCharCode(...streams, StandardEntry.AUX, StandardEntry.PRN));
  files.entry(StandardEntry.CON).info &= ~Info.RAW;

  // The master environment, at the top of upper memory where it is in nobody's way.
  if (psp.environment !== 0) arena.free(psp.environment);
  const block = environmentBlock(environment, ""), size = paddedParagraphs(block);
  const segment = arena.allocateIn(true, size, ROOT_PSP, Strategy.LAST) ?? arena.allocate(size, ROOT_PSP);
  if (segment === undefined) throw Errors.outOfMemory;
  writeEnvironment(kernel.memory, psp.environment = segment, block);
}

/** Runs `action` with all conventional memory beyond `--memory` taken away. */
export function withMemoryLimit<T>({ arena, machine }: Kernel, action: () => T): T {
  const limit = machine.options.memoryKb;
  const excess = limit === undefined ? 0 : arena.largest() - limit * 64;
  const filler = excess > 0 ? arena.allocateIn(false, excess, SYSTEM_OWNER, Strategy.LAST) : undefined;
  const result = action();
  if (filler !== undefined) attempt(() => arena.free(filler));
  return result;
}

/** Runs a child of the root to its end. `load` makes the process; the result is as from INT 21h/4Dh. */
export function runChild(
  kernel: Kernel,
  load: (link: Pick<Launch, "returnTo" | "callDepth">) => EntryPoint,
): number {
  const { machine, swapArea } = kernel, callDepth = machine.callDepth + 1;
  machine.runGuest((returnOffset) => {
    saveFrame(kernel);
    startProcess(kernel, load({ returnTo: farPointer(TRAP_SEGMENT, returnOffset), callDepth }));
  });
  swapArea.psp = ROOT_PSP;
  return swapArea.returnCode;
}

/** The names of the programs and drivers that hold memory while none is running. */
export function residentNames({ arena }: Kernel): string[] {
  const names = new Map<number, string>();
  for (const block of arena.blocks()) {
    const { owner } = block;
    if (owner === 0 || owner === ROOT_PSP || block.address === (CONVENTIONAL_END_SEGMENT - 1) * 16) continue;
    const name = (owner === SYSTEM_OWNER ? block : arena.header(owner)).name.split("\0")[0].trimEnd();
    names.set(
      owner === SYSTEM_OWNER ? block.address : owner * 16,
      /^[!-~]+$/.test(name) ? name : "(unnamed)",
    );
  }
  return [...names.values()];
}

/** The end of a message about a lack of memory. A tool that fails may leave its extender behind. */
export function residentHint(names: readonly string[]): string {
  if (names.length === 0) return "";
  return `; already in memory: ${[...new Set(names)].join(", ")} (\`dosd reset\` removes residents)`;
}
