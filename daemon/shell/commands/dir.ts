import { Attribute } from "../../dos/structures.ts";
import { Dos } from "../call_numbers.ts";
import { Country } from "../country.ts";
import {
  ALL_ENTRIES,
  displayName,
  type Entry,
  isDeviceEntry,
  isDirectoryEntry,
  isDotEntry,
  NameForm,
} from "../directories.ts";
import { CommandError } from "../errors.ts";
import { Pager } from "../pager.ts";
import { driveNumber, hasWildcards, joinPath, splitName, splitPath } from "../paths.ts";
import { asStored } from "../patterns.ts";
import type { Command, Shell } from "../shell.ts";
import { lower, trimBlanks } from "../text.ts";
import { type DirOptions, parseDirOptions } from "./dir_options.ts";
import { printVolume } from "./drives.ts";

const WIDE_COLUMNS = 5, WIDE_COLUMN_WIDTH = 16;
const NO_SUCH_DRIVE = 0xffff;
/** Leaves room for one more 8.3 name and a pattern; it also ends a loop of symbolic links. */
const MAX_DIRECTORY_LENGTH = 230;

/** The listing for one pattern. */
class Listing {
  readonly #country: Country;
  #count = 0;
  #bytes = 0;
  readonly #pager: Pager;

  constructor(readonly shell: Shell, readonly options: DirOptions) {
    this.#country = new Country(shell.dos);
    this.#pager = new Pager(shell, this.#has("P"));
  }

  #has(flag: string): boolean {
    return this.options.flags.has(flag);
  }

  run(argument: string): void {
    const { shell } = this, { directories } = shell;
    const isDirectory = !hasWildcards(argument) && directories.isDirectory(argument);
    const [folder, name] = isDirectory ? [argument, "*"] : splitPath(argument);
    const drive = directories.driveOf(argument);
    directories.current(drive);
    const directory = directories.isDirectory(folder) && directories.fullName(folder, NameForm.SHORT);
    if (!directory) throw new CommandError(`Path not found - ${folder}`);
    if (!this.#has("B")) {
      printVolume(shell, drive);
      this.#pager.lines = 3;
    }
    this.#listTree(directory, this.#completePattern(directory, name));
    if (this.#count === 0) throw new CommandError(`File not found${argument && ` - ${argument}`}`);
    if (this.#has("B")) return;
    if (this.#has("S")) {
      this.#pager.print();
      this.#pager.print("Total files listed:");
      this.#printTotal(this.#count, this.#bytes);
    }
    const { ax, bx, cx } = shell.dos.query(Dos.GET_FREE_SPACE, { dx: driveNumber(drive) });
    if (ax !== NO_SUCH_DRIVE) {
      this.#pager.print(`${this.#country.number(ax * bx * cx).padStart(32)} bytes free`);
    }
  }

  /** `DIR NAME` means NAME.*, and `DIR .TXT` means *.TXT unless there is such a file. */
  #completePattern(directory: string, name: string): string {
    if (!name.includes(".")) return `${name}.*`;
    return name[0] === "." && !this.shell.directories.isFile(joinPath(directory, name)) ? `*${name}` : name;
  }

  #listTree(directory: string, pattern: string): void {
    const { directories } = this.shell;
    const { required, excluded, order } = this.options;
    const entries = directories.list(joinPath(directory, pattern), ALL_ENTRIES).filter((entry) => {
      const wanted = (entry.attributes & (required | excluded)) === required;
      return wanted && !isDeviceEntry(entry) && !(this.#has("B") && isDotEntry(entry));
    });
    entries.sort((a, b) => order.reduce((result, compare) => result || compare(a, b), 0));
    if (entries.length > 0 || !this.#has("S")) this.#listDirectory(directory, entries);
    if (!this.#has("S")) return;
    for (const entry of directories.list(joinPath(directory, "*"), ALL_ENTRIES)) {
      if (!isDirectoryEntry(entry) || isDotEntry(entry) || entry.attributes & excluded & Attribute.HIDDEN) {
        continue;
      }
      const child = joinPath(directory, entry.shortName);
      if (child.length <= MAX_DIRECTORY_LENGTH) this.#listTree(child, pattern);
      else this.shell.report(new CommandError(`Path too long - ${child}`));
    }
  }

  #listDirectory(directory: string, entries: Entry[]): void {
    const inCase = (text: string) => this.#has("L") ? lower(text) : text;
    const bytes = entries.reduce((sum, entry) => sum + entry.size, 0);
    this.#count += entries.length;
    this.#bytes += bytes;
    if (this.#has("B")) {
      for (const entry of entries) {
        this.#pager.print(inCase(joinPath(this.#has("S") ? directory : "", displayName(entry))));
      }
      return;
    }
    if (this.#has("S")) this.#pager.print();
    this.#pager.print(`${this.#has("S") ? "" : " "}Directory of ${directory}`);
    this.#pager.print();
    if (!this.#has("W")) entries.forEach((entry) => this.#pager.print(this.#describe(entry, inCase)));
    for (let at = 0; this.#has("W") && at < entries.length; at += WIDE_COLUMNS) {
      const cells = entries.slice(at, at + WIDE_COLUMNS).map((entry) => {
        return (isDirectoryEntry(entry) ? `[${entry.shortName}]` : entry.shortName).padEnd(WIDE_COLUMN_WIDTH);
      });
      this.#pager.print(inCase(trimBlanks(cells.join(""))));
    }
    if (entries.length > 0) this.#printTotal(entries.length, bytes);
  }

  #describe(entry: Entry, inCase: (text: string) => string): string {
    const [base, extension = ""] = splitName(entry.shortName);
    const size = isDirectoryEntry(entry)
      ? " <DIR>".padEnd(14)
      : this.#country.number(entry.size).padStart(14);
    const stamp = this.#country.stamp(entry.stamp, this.#has("4"));
    const longName = displayName(entry) === entry.shortName ? "" : ` ${inCase(entry.longName)}`;
    return `${inCase(`${base.padEnd(8)} ${extension.padEnd(3)}`)}${size} ${stamp}${longName}`;
  }

  #printTotal(count: number, bytes: number): void {
    const country = this.#country;
    this.#pager.print(
      `${country.number(count).padStart(9)} file(s)${country.number(bytes).padStart(15)} bytes`,
    );
  }
}

export const dir: Command = (shell, tail) => {
  const options = parseDirOptions(shell.environment.get("DIRCMD") ?? "", tail);
  for (const pattern of options.patterns.length > 0 ? options.patterns : [""]) {
    shell.reporting(() => new Listing(shell, options).run(asStored(shell.directories, pattern)));
  }
};
