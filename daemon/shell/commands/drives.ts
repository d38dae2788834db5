import { MediaId } from "../../dos/calls/disks.ts";
import { hex } from "../../common/hex.ts";
import { Dos } from "../call_numbers.ts";
import { driveNumber } from "../directories.ts";
import { Work } from "../dos_calls.ts";
import { CommandError, dosFailure } from "../errors.ts";
import type { Command, Shell } from "../shell.ts";
import { parseArguments, skipSeparators, unquote } from "../syntax.ts";
import { trimBlanks, upper } from "../text.ts";

const REMOVING_CURRENT = 0x10;

export function changeDrive({ dos, directories }: Shell, letter: string): void {
  const drive = upper(letter);
  dos.call(Dos.SELECT_DRIVE, { dx: driveNumber(drive) - 1 });
  if (directories.drive !== drive) throw new CommandError(`Invalid drive specification - ${drive}:`);
}

export function printVolume(shell: Shell, drive: string): void {
  const { dos } = shell;
  shell.directories.current(drive);
  const known = dos.call(Dos.GET_MEDIA_ID, { bx: driveNumber(drive), dx: Work.RECORD });
  const { serial, label } = MediaId.at(dos.machine.memory, dos.address(Work.RECORD));
  const name = known ? trimBlanks(label) : "";
  shell.print(`\r\n Volume in drive ${drive} ${name && name !== "NO NAME" ? `is ${name}` : "has no label"}`);
  if (known) shell.print(` Volume Serial Number is ${hex(serial >>> 16, 4)}-${hex(serial & 0xffff, 4)}`);
}

export const vol: Command = (shell, tail) => {
  const [drive = ""] = parseArguments(tail, 0, 1).names;
  if (!/^(.:)?$/.test(drive)) throw new CommandError(`Invalid drive specification - ${drive}`);
  printVolume(shell, shell.directories.driveOf(drive));
};

export const chdir: Command = (shell, tail) => {
  const { dos, directories } = shell;
  // There is only one argument, so it needs no quotes.
  const path = unquote(trimBlanks(skipSeparators(tail)));
  if (/^(.:)?$/.test(path)) return shell.print(directories.current(directories.driveOf(path)));
  const target = path.replace(/(?<=[^:\\/])[\\/]$/, "");
  if (!dos.call(Dos.CHANGE_DIRECTORY, { dx: dos.path(target) })) {
    throw new CommandError(`Invalid directory - ${path}`);
  }
};

export const mkdir: Command = ({ dos, directories }, tail) => {
  const [path] = parseArguments(tail, 1, 1).names;
  if (dos.call(Dos.MAKE_DIRECTORY, { dx: dos.path(path) })) return;
  const cause = dosFailure(dos.regs.ax, path).message;
  throw new CommandError(
    directories.isDirectory(path)
      ? `Directory already exists - ${path}`
      : `Unable to create directory: ${cause}`,
  );
};

export const rmdir: Command = ({ dos }, tail) => {
  const [path] = parseArguments(tail, 1, 1).names;
  if (dos.call(Dos.REMOVE_DIRECTORY, { dx: dos.path(path) })) return;
  if (dos.regs.ax === REMOVING_CURRENT) throw dosFailure(REMOVING_CURRENT, path);
  throw new CommandError(`Invalid path, not directory, or directory not empty - ${path}`);
};

export const truename: Command = (shell, tail) => {
  const { dos } = shell;
  const [path = "."] = parseArguments(tail, 0, 1).names;
  dos.require(Dos.TRUE_NAME_SHORT, { si: dos.path(path), di: Work.SECOND_PATH }, path);
  shell.print(dos.text(Work.SECOND_PATH));
};
