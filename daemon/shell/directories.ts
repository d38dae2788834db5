import { FindRecord } from "../dos/calls/long_names.ts";
import { Attribute } from "../dos/structures.ts";
import { Dos } from "./call_numbers.ts";
import { type DosCalls, Work } from "./dos_calls.ts";
import { withCleanup } from "./errors.ts";
import { bytesToText, upper } from "./text.ts";

export const ALL_ENTRIES = Attribute.HIDDEN | Attribute.SYSTEM | Attribute.DIRECTORY;

const MAX_NAME = 260;

/** CL of 21h/7160h. */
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

/** The 8.3 name, unless it is only an alias. */
export function displayName(entry: Entry): string {
  return upper(entry.longName) === entry.shortName ? entry.shortName : entry.longName;
}

/** The calls on names and drives. */
export class Directories {
  constructor(readonly dos: DosCalls) {}

  /** The ordinary files that match, and those with any of `attributes`. */
  list(pattern: string, attributes = 0, limit = Infinity): Entry[] {
    const { dos } = this;
    const entries: Entry[] = [];
    if (!dos.call(Dos.FIND_FIRST, { cx: attributes, dx: dos.path(pattern), si: 1, di: Work.RECORD })) {
      return entries;
    }
    const search = dos.regs.ax;
    withCleanup(() => {
      do entries.push(this.#foundEntry()); while (
        entries.length < limit && dos.call(Dos.FIND_NEXT, { bx: search, si: 1, di: Work.RECORD })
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
      MAX_NAME,
    );
    const longName = bytesToText(field.subarray(0, field.indexOf(0)));
    const shortName = dos.text(Work.RECORD + FindRecord.offsetOf("shortName")) || upper(longName);
    return { longName, shortName, attributes, stamp, size: sizeHigh * 2 ** 32 + size };
  }

  /** Undefined if there is no such file or directory. */
  attributes(path: string): number | undefined {
    return this.dos.call(Dos.ATTRIBUTES, { dx: this.dos.path(path) }) ? this.dos.regs.cx : undefined;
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

  remove(path: string): void {
    this.dos.generation++;
    this.dos.require(Dos.DELETE, { dx: this.dos.path(path) }, path);
  }

  get drive(): string {
    return String.fromCharCode(65 + this.dos.query(Dos.GET_DRIVE).al);
  }

  /** The drive that a path is on. */
  driveOf(path: string): string {
    return path[1] === ":" ? upper(path[0]) : this.drive;
  }

  /** A drive's directory, such as `C:\DOS`; fails if there is no such drive. */
  current(drive = this.drive): string {
    this.dos.require(Dos.GET_DIRECTORY_SHORT, { dx: driveNumber(drive), si: Work.PATH });
    return `${drive}:\\${this.dos.text(Work.PATH)}`;
  }
}

/** 1 for A. */
export function driveNumber(letter: string): number {
  return /^[A-Z]$/.test(letter) ? letter.charCodeAt(0) - 64 : 0xff;
}
