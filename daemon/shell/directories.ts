import { FindRecord } from "../dos/calls/long_names.ts";
import { Errors } from "../dos/errors.ts";
import { driveLetter } from "../dos/files/drives.ts";
import { Attribute, MAX_PATH } from "../dos/structures.ts";
import { Dos } from "./call_numbers.ts";
import { type DosCalls, Work } from "./dos_calls.ts";
import { type CommandError, dosFailure, withCleanup } from "./errors.ts";
import { driveNumber, splitPath } from "./paths.ts";
import { bytesToText, upper } from "./text.ts";

export const ALL_ENTRIES = Attribute.HIDDEN | Attribute.SYSTEM | Attribute.DIRECTORY;

/** SI of the search calls, and BL of the call for attributes. */
const DOS_STAMPS = 1, SET_ATTRIBUTES = 1;

/** CL of the call for true names. */
export const NameForm = { CANONICAL: 0, SHORT: 1, LONG: 2 } as const;

export interface Entry {
  longName: string;
  /** 8.3, in capitals. */
  shortName: string;
  attributes: number;
  size: number;
  /** The DOS date in the high word, the time in the low. */
  stamp: number;
}

export function isDirectoryEntry(entry: Entry): boolean {
  return (entry.attributes & Attribute.DIRECTORY) !== 0;
}

export function isDotEntry(entry: Entry): boolean {
  return entry.longName === "." || entry.longName === "..";
}

export function isDeviceEntry(entry: Entry): boolean {
  return (entry.attributes & Attribute.DEVICE) !== 0;
}

export function isAliased(entry: Entry): boolean {
  return upper(entry.longName) !== entry.shortName;
}

/** The 8.3 name, unless it is only an alias. */
export function displayName(entry: Entry): string {
  return isAliased(entry) ? entry.longName : entry.shortName;
}

/** The calls on names and drives. */
export class Directories {
  constructor(readonly dos: DosCalls) {}

  /** The ordinary files that match, and those with any of `attributes`. */
  list(pattern: string, attributes = 0, limit = Infinity): Entry[] {
    const { dos } = this;
    const entries: Entry[] = [];
    if (
      !dos.call(Dos.FIND_FIRST, { cx: attributes, dx: dos.path(pattern), si: DOS_STAMPS, di: Work.RECORD })
    ) {
      return entries;
    }
    const search = dos.regs.ax;
    withCleanup(() => {
      do entries.push(this.#foundEntry()); while (
        entries.length < limit && dos.call(Dos.FIND_NEXT, { bx: search, si: DOS_STAMPS, di: Work.RECORD })
      );
    }, () => dos.call(Dos.FIND_CLOSE, { bx: search }));
    return entries;
  }

  #foundEntry(): Entry {
    const { dos } = this;
    const { attributes, stamp, size, sizeHigh } = FindRecord.at(dos.machine.memory, dos.address(Work.RECORD));
    // Made in one piece: V8 keeps a string that grew by characters as a chain, many times its size.
    const field = dos.machine.memory.view(
      dos.address(Work.RECORD + FindRecord.offsetOf("longName")),
      MAX_PATH,
    );
    const longName = bytesToText(field.subarray(0, field.indexOf(0)));
    const shortName = dos.text(Work.RECORD + FindRecord.offsetOf("shortName")) || upper(longName);
    return { longName, shortName, attributes, stamp, size: sizeHigh * 2 ** 32 + size };
  }

  /** Undefined if there is no such file or directory. */
  attributes(path: string): number | undefined {
    return this.dos.call(Dos.ATTRIBUTES, { dx: this.dos.path(path) }) ? this.dos.regs.cx : undefined;
  }

  setAttributes(path: string, attributes: number): void {
    const cx = attributes & ~Attribute.DIRECTORY;
    this.dos.require(Dos.ATTRIBUTES, { bx: SET_ATTRIBUTES, cx, dx: this.dos.path(path) }, path);
  }

  /** Fails unless there is such a directory. */
  checkDirectory(path: string): void {
    if (path[1] === ":") this.current(this.driveOf(path));
    if (!this.isDirectory(path)) throw dosFailure(Errors.pathNotFound.code, path);
  }

  /** The error for a path that has matched nothing. It is thrown if the drive or directory is to blame. */
  notFound(path: string): CommandError {
    this.checkDirectory(splitPath(path)[0]);
    return dosFailure(Errors.fileNotFound.code, path);
  }

  isFile(path: string): boolean {
    return ((this.attributes(path) ?? Attribute.DIRECTORY) & Attribute.DIRECTORY) === 0;
  }

  isDirectory(path: string): boolean {
    const full = this.fullName(path);
    if (full === undefined) return false;
    return /^.:\\$/.test(full) ||
      ((this.attributes(full.replace(/\\$/, "")) ?? 0) & Attribute.DIRECTORY) !== 0;
  }

  fullName(path: string, form: number = NameForm.CANONICAL): string | undefined {
    const { dos } = this;
    const si = dos.path(/^(.:)?$/.test(path) ? `${path}.` : path);
    return dos.call(Dos.TRUE_NAME, { cx: form, si, di: Work.SECOND_PATH })
      ? dos.text(Work.SECOND_PATH)
      : undefined;
  }

  /** The full path of something that exists, in long names. */
  longName(path: string): string {
    return this.fullName(path, NameForm.LONG) ?? path;
  }

  remove(path: string): void {
    this.dos.generation++;
    this.dos.require(Dos.DELETE, { dx: this.dos.path(path) }, path);
  }

  /** If it fails, the error is in AX. */
  tryRename(from: string, to: string): boolean {
    const { dos } = this;
    dos.generation++;
    return dos.call(Dos.RENAME, { dx: dos.path(from), di: dos.path(to, Work.SECOND_PATH) });
  }

  get drive(): string {
    return driveLetter(this.dos.query(Dos.GET_DRIVE).al);
  }

  /** The drive that a path is on. */
  driveOf(path: string): string {
    return path[1] === ":" ? upper(path[0]) : this.drive;
  }

  /** A drive's directory, such as `C:\DOS`; fails if there is no such drive. */
  current(drive = this.drive): string {
    this.dos.require(Dos.GET_DIRECTORY_SHORT, { dx: driveNumber(drive), si: Work.PATH }, `${drive}:`);
    return `${drive}:\\${this.dos.text(Work.PATH)}`;
  }
}
