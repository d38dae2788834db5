import { failure } from "../request/outcome.ts";
import type { Machine, Part } from "../machine/machine.ts";
import { Bop } from "../guest/memory_map.ts";
import { boot } from "./boot.ts";
import { mapCase } from "./calls/country.ts";
import { multiplex } from "./calls/multiplex.ts";
import { serveDriverRequest } from "./devices/built_in.ts";
import { dispatch } from "./dispatch.ts";
import { attempt, DosError } from "./errors.ts";
import { keepOpenFiles, reviveEntry } from "./files/lasting_entries.ts";
import { hostDrives } from "./host_drives.ts";
import { Kernel } from "./kernel.ts";
import { runHostProgram } from "./process/host_programs.ts";
import { Ending, terminate } from "./process/lifecycle.ts";
import { Commands } from "./launch/command.ts";
import { watchLongTail } from "./launch/long_tail.ts";
import { hostPathForOutput, printPaths } from "./launch/path_conversion.ts";
import { enterRoot, residentNames, withMemoryLimit } from "./launch/root_process.ts";
import { hasRunStartup, runStartup } from "./launch/startup.ts";
import { environmentText, requestVariables } from "./launch/variables.ts";
import type { DosKernel } from "./services.ts";

/** As in `roms/dos.asm`. */
const DosBop = { DEVICE: Bop.DOS, CASE_MAP: Bop.DOS + 1, RAW_DISK: Bop.DOS + 2, ABORT: Bop.DOS + 3 } as const;
/** Of INT 25h and 26h: no answer from the drive, and an unknown unit. */
const NO_RAW_DISK = 0x8001;

function residents(kernel: Kernel): string[] {
  return attempt(() => residentNames(kernel)) ?? [];
}

function hasResidents(kernel: Kernel): boolean {
  return residents(kernel).length > 0 || hasRunStartup(kernel);
}

function runCommand(kernel: Kernel): number {
  const { machine } = kernel, { command, warnings } = machine.options;
  for (const warning of warnings) machine.warn(warning);
  kernel.drives.enterCallerDirectory();
  const variables = requestVariables(kernel), commands = new Commands(kernel, variables);
  try {
    enterRoot(kernel, environmentText(variables));
  } catch (error) {
    if (!(error instanceof DosError)) throw error;
    throw failure(
      `a resident program has left DOS's memory unusable (${error.message}); \`dosd reset\` removes it`,
    );
  }
  if (machine.options.pathConversion) return printPaths(kernel, machine.options.pathConversion, command);
  runStartup(kernel, commands);
  const errorlevel = withMemoryLimit(kernel, () => commands.run(command));
  kernel.settle();
  keepOpenFiles(kernel);
  // The session keeps this memory, and its next command must not find this one's data there.
  if (hasResidents(kernel)) attempt(() => kernel.arena.wipeFreeBlocks());
  return errorlevel;
}

function refuseRawDisk(machine: Machine): void {
  if (machine.options.trace.has("dos")) machine.trace("dos", "25/26 raw disk access refused");
  machine.regs.ax = NO_RAW_DISK;
  machine.regs.carry = true;
}

/** A class, since V8 puts an object literal's getter in its old generation, which would hold the request. */
class KernelService implements DosKernel {
  constructor(private readonly kernel: () => Kernel) {}

  runCommand(): number {
    return runCommand(this.kernel());
  }
  hasResidents(): boolean {
    return hasResidents(this.kernel());
  }
  residents(): string[] {
    return residents(this.kernel());
  }
  runHostProgram(argv: string[]): number {
    return runHostProgram(this.kernel(), argv);
  }
  get currentPsp(): number {
    return this.kernel().swapArea.psp;
  }
}

function attach(machine: Machine): void {
  let made: Kernel | undefined;
  const kernel = () => made ??= new Kernel(machine, reviveEntry);

  machine.provide("dos", () => new KernelService(kernel));
  machine.provide("hostPaths", () => ({ forOutput: (text) => hostPathForOutput(kernel(), text) }));
  machine.provide("hostDrives", () => hostDrives(kernel()));
  machine.on("boot", () => boot(kernel()));
  machine.on("programStart", (program) => watchLongTail(kernel(), program));
  machine.on("wait", () => made?.settle());
  machine.on("finish", () => made?.finish());
  machine.hookInterrupt(0x20, () => terminate(kernel(), Ending.NORMAL, 0));
  machine.hookInterrupt(0x21, () => dispatch(made ?? kernel()));
  machine.hookInterrupt(0x27, () => terminate(kernel(), Ending.RESIDENT, 0, (machine.regs.dx + 15) >> 4));
  machine.hookInterrupt(0x2f, () => multiplex(kernel()));
  machine.hookBop(DosBop.DEVICE, () => serveDriverRequest(kernel()));
  machine.hookBop(DosBop.CASE_MAP, () => mapCase(kernel()));
  machine.hookBop(DosBop.RAW_DISK, () => refuseRawDisk(machine));
  machine.hookBop(DosBop.ABORT, () => terminate(kernel(), Ending.BREAK, 0));
}

export const dosParts: readonly Part[] = [{ name: "dos", attach }];
