import { farToLinear } from "../cpu/memory.ts";
import { pspAt } from "../dos/structures.ts";
import { Dos } from "./call_numbers.ts";
import { Work } from "./dos_calls.ts";
import { CommandError, dosFailure, withCleanup } from "./errors.ts";
import { type OpenMode, STDIN, STDOUT } from "./handles.ts";
import { joinPath } from "./paths.ts";
import type { Shell } from "./shell.ts";
import type { Stage } from "./syntax.ts";

const CLOSED = 0xff;

/** The present file is set aside in the handle table itself: a duplicate would cost the child a handle. */
function withHandleOn(
  shell: Shell,
  standard: number,
  path: string,
  mode: OpenMode,
  action: () => void,
): void {
  const { dos, handles, machine: { memory } } = shell;
  const slot = (handle: number) => farToLinear(pspAt(memory, shell.psp).handleTable) + handle;
  const saved = memory.u8(slot(standard));
  const handle = handles.open(path, mode), file = memory.u8(slot(handle));
  memory.setU8(slot(handle), CLOSED);
  memory.setU8(slot(standard), file);
  withCleanup(() => {
    if (mode === "extend") handles.seekToAppend(standard);
    action();
  }, () => {
    handles.close(standard);
    memory.setU8(slot(standard), saved);
    dos.generation++;
  });
}

/** Runs `action` with standard input and output as a stage asks. */
export function withRedirections(shell: Shell, { input, output, append }: Stage, action: () => void): void {
  const withOutput = output === undefined
    ? action
    : () => withHandleOn(shell, STDOUT, output, append ? "extend" : "create", action);
  if (input === undefined) withOutput();
  else withHandleOn(shell, STDIN, input, "read", withOutput);
}

/** The full path of a new empty file. */
function createPipeFile({ dos, handles, directories, environment }: Shell): string {
  for (const folder of [environment.get("TEMP"), environment.get("TMP"), "\\TMP", "."]) {
    const directory = folder && directories.fullName(folder);
    if (!directory || !dos.call(Dos.CREATE_TEMPORARY, { dx: dos.path(joinPath(directory, "")) })) continue;
    const path = dos.text(Work.PATH);
    handles.close(dos.regs.ax);
    return path;
  }
  throw new CommandError(`Cannot create a file for the pipe: ${dosFailure(dos.regs.ax).message}. Set TEMP.`);
}

/** Runs the stages one after the other, joined by temporary files. */
export function runPipeline(shell: Shell, stages: Stage[], run: (stage: Stage) => void): void {
  const files: string[] = [];
  withCleanup(() => {
    stages.forEach((stage, index) => {
      if (index < stages.length - 1) files.push(createPipeFile(shell));
      run({ input: files[index - 1], output: files[index], ...stage });
    });
  }, () => files.forEach((path) => shell.dos.call(Dos.DELETE, { dx: shell.dos.path(path) })));
}
