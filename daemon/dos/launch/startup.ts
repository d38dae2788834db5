/** The configured `device` entries and `autoexec` lines, which a session runs before its first command. */
import { describeDevice, NUL_DEVICE } from "../devices/chain.ts";
import { NullFile } from "../devices/built_in.ts";
import { installDriver } from "../devices/install.ts";
import { DosError } from "../errors.ts";
import { Access } from "../files/open_mode.ts";
import type { Kernel } from "../kernel.ts";
import { isDosProgram, withProgram } from "../process/program_file.ts";
import { toDosText } from "./arguments.ts";
import type { Commands } from "./command.ts";
import { SETTING_LINE } from "./variables.ts";

function progress({ machine }: Kernel): { done: boolean } {
  return machine.state(() => ({ done: false }), "startup");
}

function hasStartup({ machine: { options } }: Kernel): boolean {
  return !options.sandbox &&
    (options.devices.length > 0 || options.autoexec.some((line) => !SETTING_LINE.test(line)));
}

/** Whether the VDM must be kept so that its start-up is not run again. */
export function hasRunStartup(kernel: Kernel): boolean {
  return hasStartup(kernel) && progress(kernel).done;
}

function loadDevice(kernel: Kernel, commands: Commands, entry: string): string | undefined {
  const [, quotedName, plainName, args] = /^\s*(?:"([^"]*)"|(\S*))\s*(.*)$/s.exec(entry)!;
  const found = commands.find(quotedName ?? plainName);
  if (!found) return "not found";
  try {
    return withProgram(
      kernel,
      found.resolved,
      found.dosPath,
      (program) =>
        isDosProgram(program) ? installDriver(kernel, program, toDosText(kernel, args)) : "not a DOS driver",
    );
  } catch (error) {
    if (error instanceof DosError) return error.message;
    throw error;
  }
}

/** The command's input and output are not for drivers and their banners. */
function withoutStreams(kernel: Kernel, action: () => void): void {
  const { files, memory, psp } = kernel, handles = psp.handles;
  const nul = files.add((entry) => {
    describeDevice(memory, entry, NUL_DEVICE);
    entry.mode = Access.READ_WRITE;
    return new NullFile(entry);
  });
  for (const handle of [0, 1]) memory.setU8(files.slot(handle), files.indexOf(nul));
  action();
  files.close(nul);
  psp.handles = handles;
}

export function runStartup(kernel: Kernel, commands: Commands): void {
  if (!hasStartup(kernel) || progress(kernel).done) return;
  progress(kernel).done = true;
  const { machine, drives } = kernel;
  const current = drives.current,
    directories = drives.all().map((drive) => [drive, drive.directory] as const);
  withoutStreams(kernel, () => {
    for (const entry of machine.options.devices) {
      const problem = loadDevice(kernel, commands, entry);
      if (problem) machine.warn(`device "${entry}" in config.toml: ${problem}`);
    }
    for (const line of machine.options.autoexec) {
      if (!SETTING_LINE.test(line)) commands.run({ kind: "line", line });
    }
  });
  for (const [drive, directory] of directories) drives.changeDirectory(drive, directory);
  drives.select(current.index);
}
