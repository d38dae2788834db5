import { farPointer } from "../cpu/memory.ts";
import { Errors } from "../dos/errors.ts";
import { ExecBlock, LONG_TAIL } from "../dos/process/exec.ts";
import { MAX_TAIL } from "../dos/launch/arguments.ts";
import { residentHint } from "../dos/launch/root_process.ts";
import { Ending } from "../dos/process/lifecycle.ts";
import { MAX_PATH } from "../dos/structures.ts";
import { Status } from "../request/outcome.ts";
import { Dos } from "./call_numbers.ts";
import { NameForm } from "./directories.ts";
import { type DosCalls, Work } from "./dos_calls.ts";
import { CommandError, dosMessage, Interrupted, withCleanup } from "./errors.ts";
import { hasWildcards, joinPath, splitPath } from "./paths.ts";
import { asStored } from "./patterns.ts";
import type { Shell } from "./shell.ts";
import { unquote } from "./syntax.ts";
import { trimBlanks, upper } from "./text.ts";

export const EXECUTABLE = /\.(com|exe|bat)$/i;

const EXTENSIONS = [".COM", ".EXE", ".BAT"];
/** AL for parsing a name. */
const SKIP_SEPARATOR = 1;

/** The two FCBs follow the parameter block of EXEC. */
const FCB_ROOM = 0x20, FIRST_FCB = Work.RECORD + FCB_ROOM, SECOND_FCB = FIRST_FCB + FCB_ROOM;

function isHostExecutable({ directories, handles }: Shell, path: string): boolean {
  if (!directories.isFile(path)) return false;
  const magic = handles.using(path, "read", (handle) => handles.readText(handle, 4));
  return magic === "\x7fELF" || magic.startsWith("#!");
}

/** The directories of PATH. The built-in drive always comes last, so that a user's own XCOPY wins. */
function searchPath({ environment, machine }: Shell): string[] {
  const { builtInRoot } = machine.service("hostDrives");
  const listed = unquote(environment.get("PATH") ?? "").split(";").map(trimBlanks);
  return [...listed.filter((folder) => folder !== "" && upper(folder) !== builtInRoot), builtInRoot];
}

/** The full path of the program or batch file that a command names. */
export function findProgram(shell: Shell, name: string): string | undefined {
  const { directories } = shell;
  const [directory, base] = splitPath(name);
  if (base === "" || hasWildcards(name) || name.length >= MAX_PATH) return undefined;
  if (/^.:$/.test(directory) && !directories.isDirectory(directory)) return undefined;
  const candidates = EXECUTABLE.test(base) ? [base] : EXTENSIONS.map((extension) => base + extension);
  // As in DOS, a drive letter alone does not keep the PATH from being searched.
  const folders = /^(.:)?$/.test(directory) ? [directory, ...searchPath(shell)] : [directory];
  const paths = folders.flatMap((folder) => candidates.map((candidate) => joinPath(folder, candidate)))
    .filter((path) => path.length < MAX_PATH);
  const found = paths.find((path) => directories.isFile(path)) ??
    paths.map((path) => asStored(directories, path)).find((path) => directories.isFile(path)) ??
    (directory !== "" && isHostExecutable(shell, name) ? name : undefined);
  return found && directories.fullName(found);
}

/** EXEC with the current environment. Returns whether the program ran; if not, the error is in AX. */
export function exec(dos: DosCalls, path: string, tail: string): boolean {
  const { memory, regs } = dos.machine;
  const length = tail.length > MAX_TAIL ? LONG_TAIL : tail.length;
  const counted = `${String.fromCharCode(length)}${tail.slice(0, MAX_TAIL)}\r`;
  // Some programs read on past the CR.
  memory.setText(dos.address(Work.TAIL), counted.padEnd(MAX_TAIL + 2, "\0"));

  // The second FCB is parsed from the second argument, however much of the first was a file name.
  const second = /^[ \t,;=]*[^ \t,;=]*/.exec(tail.slice(0, MAX_TAIL))![0].length;
  memory.fill(dos.address(FIRST_FCB), 2 * FCB_ROOM, 0);
  dos.call(Dos.PARSE_FCB_NAME | SKIP_SEPARATOR, { si: Work.TAIL + 1, di: FIRST_FCB });
  dos.call(Dos.PARSE_FCB_NAME | SKIP_SEPARATOR, { si: Work.TAIL + 1 + second, di: SECOND_FCB });

  const block = ExecBlock.at(memory, dos.address(Work.RECORD));
  block.environment = 0;
  block.tail = farPointer(dos.segment, Work.TAIL);
  block.firstFcb = farPointer(dos.segment, FIRST_FCB);
  block.secondFcb = farPointer(dos.segment, SECOND_FCB);
  const { ss, sp } = regs;
  dos.generation++;
  const ran = dos.call(Dos.EXEC, { dx: dos.path(path), bx: Work.RECORD });
  regs.ss = ss;
  regs.sp = sp;
  return ran;
}

/** Runs a program that was typed as `name`, and takes its errorlevel. */
export function runProgram(shell: Shell, path: string, name: string, tail: string): void {
  const { dos, environment } = shell;
  const isLong = tail.length > MAX_TAIL;
  if (isLong) environment.set("CMDLINE", /^[ \t]/.test(tail) ? name + tail : `${name} ${tail}`);
  withCleanup(() => {
    if (!exec(dos, shell.directories.fullName(path, NameForm.SHORT) ?? path, tail)) {
      const code = dos.regs.ax;
      const message = code === Errors.outOfMemory.code
        ? "Program too big to fit in memory"
        : dosMessage(code);
      const residents = code === Errors.outOfMemory.code
        ? shell.machine.service("dos").residents().filter((name) => name !== "COMMAND")
        : [];
      throw new CommandError(`${message} - ${path}${residentHint(residents)}`, Status.NOT_DOS);
    }
    const { al, ah } = dos.query(Dos.GET_RETURN_CODE);
    shell.setErrorlevel(al);
    if (ah === Ending.BREAK) throw new Interrupted();
  }, () => isLong && environment.set("CMDLINE", ""));
}
