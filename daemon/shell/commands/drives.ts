import { MediaId } from "../../dos/calls/disks.ts";
import { Errors } from "../../dos/errors.ts";
import { hex } from "../../common/hex.ts";
import { Dos } from "../call_numbers.ts";
import { Work } from "../dos_calls.ts";
import { CommandError } from "../errors.ts";
import { driveNumber } from "../paths.ts";
import { asStored } from "../patterns.ts";
import type { Command, Shell } from "../shell.ts";
import { parseArguments, skipSeparators, unquote } from "../syntax.ts";
import { trimBlanks, upper } from "../text.ts";

export function changeDrive({ dos, directories }: Shell, letter: string): void {
  const drive = upper(letter);
  dos.call(Dos.SELECT_DRIVE, { dx: driveNumber(drive) - 1 });
  if (directories.drive !== drive) throw new CommandError(`Invalid drive specification - ${drive}:`);
}

/** A drive's label and serial number; each is empty if there is none. */
export function readVolume({ dos, directories }: Shell, drive: string): { label: string; serial: string } {
  directories.current(drive);
  if (!dos.call(Dos.GET_MEDIA_ID, { bx: driveNumber(drive), dx: Work.RECORD })) {
    return { label: "", serial: "" };
  }
  const { serial, label } = MediaId.at(dos.machine.memory, dos.address(Work.RECORD));
  return {
    label: trimBlanks(label).replace(/^NO NAME$/, ""),
    serial: `${hex(serial >>> 16, 4)}-${hex(serial & 0xffff, 4)}`,
  };
}

export function printVolume(shell: Shell, drive: string): void {
  const { label, serial } = readVolume(shell, drive);
  shell.print(`\r\n Volume in drive ${drive} ${label ? `is ${label}` : "has no label"}`);
  if (serial) shell.print(` Volume Serial Number is ${serial}`);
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
  directories.current(directories.driveOf(path));
  const target = asStored(directories, path.replace(/(?<=[^:\\/])[\\/]$/, ""));
  if (!dos.call(Dos.CHANGE_DIRECTORY, { dx: dos.path(target) })) {
    throw new CommandError(`Invalid directory - ${path}`);
  }
};

export const mkdir: Command = ({ dos, directories }, tail) => {
  const [path] = parseArguments(tail, 1, 1).names;
  directories.current(directories.driveOf(path));
  if (dos.call(Dos.MAKE_DIRECTORY, { dx: dos.path(path) })) return;
  const cause = dos.failure(path).message;
  throw new CommandError(
    directories.isDirectory(path)
      ? `Directory already exists - ${path}`
      : `Unable to create directory: ${cause}`,
  );
};

export const rmdir: Command = ({ dos, directories }, tail) => {
  const [path] = parseArguments(tail, 1, 1).names;
  if (dos.call(Dos.REMOVE_DIRECTORY, { dx: dos.path(asStored(directories, path)) })) return;
  if (dos.regs.ax === Errors.currentDirectory.code) throw dos.failure(path);
  throw new CommandError(`Invalid path, not directory,\r\nor directory not empty - ${path}`);
};

export const truename: Command = (shell, tail) => {
  const { dos } = shell;
  const [path = "."] = parseArguments(tail, 0, 1).names;
  dos.require(Dos.TRUE_NAME_SHORT, { si: dos.path(path), di: Work.SECOND_PATH }, path);
  shell.print(dos.text(Work.SECOND_PATH));
};
