/** Host programs, started from DOS or caught by a binfmt rule. */
import { closeDescriptor } from "../../host/descriptors.ts";
import { ABSOLUTE, Open, openAt } from "../../host/files.ts";
import { Errno } from "../../host/libc.ts";
import { volumePath } from "../files/drives.ts";
import type { Kernel } from "../kernel.ts";
import type { Image } from "./image.ts";
import type { ProgramFile } from "./program_file.ts";

/** Runs a host program with the current process's handles 0 to 2 and directory: as `Caller.run`. */
export function runHostProgram(kernel: Kernel, argv: string[]): number {
  const { machine: { caller, options }, drives: { current }, files } = kernel;
  if (options.sandbox) return -Errno.EPERM;
  kernel.settle();
  const cwd = current.volume.root === undefined
    ? caller.cwd
    : current.volume.hostPath(volumePath(current.directory));
  const standard = [files.find(0), files.find(1), files.find(2)];
  const nothing = openAt(ABSOLUTE, "/dev/null", Open.READ_WRITE);
  try {
    return kernel.console.lendToHost(() => {
      const [stdin, stdout, stderr] = standard.map((file, handle) => {
        const fd = file?.lend(handle) ?? -1;
        return fd < 0 ? nothing : fd;
      });
      return caller.run({ argv, cwd, fds: [stdin, stdout, stderr] });
    });
  } finally {
    closeDescriptor(nothing);
    for (const file of standard) file?.takeBack();
  }
}

/** The command that runs a file which is not for DOS, if there is one. */
export function hostCommandFor(
  { machine }: Kernel,
  { image, hostPath }: ProgramFile<Image>,
): string[] | undefined {
  const { windowsHandler } = machine.options;
  if (image.kind === "windows") return windowsHandler && [...windowsHandler, hostPath];
  return image.kind === "native" ? [hostPath] : undefined;
}

/** Splits a command tail at blanks outside double quotes; `\"` is a quote. */
export function splitArguments(line: string): string[] {
  const words = line.match(/(?:\\"|"(?:\\"|[^"])*"?|[^ \t"])+/g) ?? [];
  return words.map((word) => word.replace(/\\?"/g, (quote) => quote.length === 2 ? '"' : ""));
}
