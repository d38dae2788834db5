import { Work } from "./dos_calls.ts";
import { CommandError, dosFailure, withCleanup } from "./errors.ts";
import { type OpenMode, STDIN, STDOUT } from "./handles.ts";
import { joinPath } from "./paths.ts";
import type { Shell } from "./shell.ts";
import type { Stage } from "./syntax.ts";

function withHandleOn(
  shell: Shell,
  standard: number,
  path: string,
  mode: OpenMode,
  action: () => void,
): void {
  const { dos, handles } = shell;
  const saved = dos.require(0x4500, { bx: standard });
  withCleanup(() => {
    handles.using(path, mode, (handle) => {
      if (mode === "extend") handles.seekToAppend(handle);
      handles.force(standard, handle);
    });
    action();
  }, () => {
    handles.force(standard, saved);
    handles.close(saved);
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
  for (const place of [environment.get("TEMP"), environment.get("TMP"), "\\TMP", "."]) {
    const directory = place && directories.fullName(place);
    if (!directory || !dos.call(0x5a00, { dx: dos.path(joinPath(directory, "")) })) continue;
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
  }, () => files.forEach((path) => shell.dos.call(0x7141, { dx: shell.dos.path(path) })));
}
