import { farToLinear } from "../cpu/memory.ts";
import { CLOSED } from "../dos/files/file_table.ts";
import { pspAt } from "../dos/structures.ts";
import { Status } from "../request/outcome.ts";
import type { Cancel } from "../vdd/cancel.ts";
import { Dos } from "./call_numbers.ts";
import { Work } from "./dos_calls.ts";
import { CommandError, withCleanup, WriteError } from "./errors.ts";
import { STDIN, STDOUT } from "./handles.ts";
import { joinPath } from "./paths.ts";
import { asStored } from "./patterns.ts";
import type { Shell } from "./shell.ts";
import type { Redirection, Stage } from "./syntax.ts";

/** A new handle for what a redirection leads to. */
function openTarget({ dos, handles, directories }: Shell, { target, mode }: Redirection): number {
  if (typeof target === "number") return dos.require(Dos.DUPLICATE_HANDLE, { bx: target });
  if (mode === "read") return handles.open(asStored(directories, target), mode);
  const handle = handles.tryOpen(mode === "append" ? asStored(directories, target) : target, mode);
  if (handle === undefined) throw new CommandError(`File creation error: ${dos.failure(target).message}`);
  return handle;
}

/** The present file is set aside in the handle table itself: a duplicate would cost the child a handle. */
function withRedirection(shell: Shell, redirection: Redirection, action: () => void): void {
  const { dos, handles, machine: { memory } } = shell, { handle: standard, target } = redirection;
  const slot = (handle: number) => farToLinear(pspAt(memory, shell.psp).handleTable) + handle;
  const saved = memory.u8(slot(standard));
  const handle = openTarget(shell, redirection), file = memory.u8(slot(handle));
  memory.setU8(slot(handle), CLOSED);
  memory.setU8(slot(standard), file);
  withCleanup(action, () => {
    dos.generation++;
    withCleanup(() => handles.close(standard, String(target)), () => memory.setU8(slot(standard), saved));
  });
}

/** Runs `action` with the standard handles redirected, in order. */
export function withRedirections(shell: Shell, [first, ...rest]: Redirection[], action: () => void): void {
  if (first === undefined) action();
  else withRedirection(shell, first, () => withRedirections(shell, rest, action));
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
  throw new WriteError(`Cannot create a file for the pipe: ${dos.failure().message}. Set TEMP.`);
}

/**
 * Runs the stages one after the other, joined by temporary files. It stops where a later stage would work on
 * part of its input: at a failed write, a program that did not start, or any failure under `--errexit`.
 */
export function runPipeline(shell: Shell, stages: Stage[], run: (command: string) => void): void {
  const files: string[] = [], watches: Cancel[] = [];
  withCleanup(() => {
    for (const [index, { command, redirections }] of stages.entries()) {
      const pipes: Redirection[] = [], { lostWrites } = shell;
      if (index > 0) pipes.push({ handle: STDIN, target: files[index - 1], mode: "read" });
      if (index < stages.length - 1) {
        files.push(createPipeFile(shell));
        watches.push(shell.machine.service("hostDrives").removeAtEnd(files[index]));
        pipes.push({ handle: STDOUT, target: files[index], mode: "create" });
      }
      withRedirections(shell, [...pipes, ...redirections], () => shell.reporting(() => run(command)));
      const didNotStart = shell.failure === Status.NOT_FOUND || shell.failure === Status.NOT_DOS;
      if (shell.lostWrites > lostWrites || didNotStart) return;
      if (shell.status !== 0 && shell.machine.options.errexit) return;
    }
  }, () => {
    for (const path of files) shell.dos.call(Dos.DELETE, { dx: shell.dos.path(path) });
    for (const cancel of watches) cancel();
  });
}
