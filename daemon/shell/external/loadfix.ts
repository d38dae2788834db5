import { Dos } from "../call_numbers.ts";
import { CommandError } from "../errors.ts";
import { findProgram, runProgram } from "../programs.ts";
import type { Shell } from "../shell.ts";
import { missingParameter, unquote } from "../syntax.ts";
import type { ExternalCommand } from "./external_command.ts";

const SECOND_64K_SEGMENT = 0x1000;

/** Takes all that is free below 64 KB. DOS gives it back when this process ends. */
function fillLowMemory({ dos }: Shell): void {
  for (let segment; (segment = dos.allocate(1)) !== undefined;) {
    if (segment >= SECOND_64K_SEGMENT) return dos.free(segment);
    // A block that cannot grow so far is told how far it can.
    if (!dos.call(Dos.RESIZE, { es: segment, bx: SECOND_64K_SEGMENT - segment })) {
      dos.call(Dos.RESIZE, { es: segment, bx: dos.regs.bx });
    }
  }
}

function run(shell: Shell, tail: string): number {
  const [, kilobytes, name, rest] = /^[ \t]*(?:-(\d{1,3})[ \t]+)?((?:"[^"]*"?|[^ \t,;=/"])*)(.*)/s.exec(
    tail,
  )!;
  if (name === "") throw missingParameter();
  const path = findProgram(shell, unquote(name));
  if (path === undefined || /\.bat$/i.test(path)) {
    throw new CommandError(`Bad command or file name - ${name}`);
  }
  if (kilobytes === undefined) fillLowMemory(shell);
  else if (shell.dos.allocate(Number(kilobytes) * 1024) === undefined) throw shell.dos.failure();
  runProgram(shell, path, name, rest);
  return shell.errorlevel;
}

export const loadfix: ExternalCommand = {
  help: [
    "Runs a program above the first 64 KB of memory.",
    "[-n] program [arguments]",
    "-n  With n KB less memory instead, as in DOSBox.",
  ],
  run,
};
