/** Parsers for the values of options. Each throws `BadValue`. */
import { COUNTRIES } from "../common/countries.ts";
import type { Options, PortTarget } from "./options.ts";
import { splitWords } from "./words.ts";

/** What is needed to understand a value. */
export interface ValueContext {
  /** Relative paths start here. */
  readonly directory: string;
  readonly home: string | undefined;
  isCodePage(number: number): boolean;
}

/** Says what a value should have been; the catcher knows where it came from. */
export class BadValue extends Error {}

export function oneOf(choices: readonly string[], value: string): string {
  if (choices.includes(value.toLowerCase())) return value.toLowerCase();
  throw new BadValue(`${choices.slice(0, -1).join(", ")} or ${choices.at(-1)}`);
}

export function wholeNumber(min: number, max: number): (value: string) => number {
  return (value) => {
    if (/^\d+$/.test(value) && Number(value) >= min && Number(value) <= max) return Number(value);
    throw new BadValue(`a whole number from ${min} to ${max}`);
  };
}

/** Zero stands for no limit, as with timeout(1). */
export function limit(value: string): number | undefined {
  if (!/^(\d+\.?\d*|\.\d+)$/.test(value)) throw new BadValue("a number such as 10 or 0.5 (0 for no limit)");
  return Number(value) || undefined;
}

export function hostPath(value: string, { directory, home }: ValueContext): string {
  if (value === "") throw new BadValue("a path");
  if (home && (value === "~" || value.startsWith("~/"))) value = home + value.slice(1);
  const parts = (value.startsWith("/") ? value : `${directory}/${value}`).split("/");
  return "/" + parts.filter((part) => part !== "" && part !== ".").join("/");
}

export function text(value: string): string {
  return value;
}

export function hostCommand(value: string): string[] {
  const words = splitWords(value);
  if (!words?.length) throw new BadValue("a command, with any quotes closed");
  return words;
}

export function portTarget(value: string, context: ValueContext): PortTarget {
  return value.startsWith("|")
    ? { command: hostCommand(value.slice(1)) }
    : { file: hostPath(value, context) };
}

export function sessionName(value: string): string {
  if (/^[^\p{C}\s]{1,64}$/u.test(value)) return value;
  throw new BadValue("a name of 1 to 64 characters without spaces");
}

export function codePageNumber(value: string, context: ValueContext): number {
  if (/^\d{3,4}$/.test(value) && context.isCodePage(Number(value))) return Number(value);
  throw new BadValue("a single-byte code page such as 437, 850 or 866");
}

export function countryCode(value: string): number {
  return Number(oneOf([...COUNTRIES.keys()].map(String), value.replace(/^0+/, "")));
}

/** "3.3" is DOS 3.30, as with SETVER. */
export function dosVersion(value: string): Options["dosVersion"] {
  const [, major, minor = ""] = /^([1-9]\d?)(?:\.(\d\d?))?$/.exec(value) ?? [];
  if (major === undefined) throw new BadValue("a version such as 5.0 or 6.22");
  return { major: Number(major), minor: Number(minor.padEnd(2, "0")) };
}

export function screenSize(value: string): Options["screenSize"] {
  if (value === "terminal") return value;
  const [columns, rows] = (/^(\d+)x(\d+)$/i.exec(value) ?? []).slice(1).map(Number);
  if (columns >= 40 && columns <= 255 && rows >= 10 && rows <= 255 && columns * rows <= 16384) {
    return { columns, rows };
  }
  throw new BadValue('"terminal", or COLUMNSxROWS from 40x10 to 255x255 with at most 16384 cells');
}

/** Patterns such as `*.c`, separated by commas other than those in `*.{c,h}`. */
export function patternList(value: string): string[] {
  const patterns = value.split(/,(?![^{]*\})/).map((pattern) => pattern.trim());
  if (patterns.includes("")) throw new BadValue("patterns such as '*.c,*.h'");
  return patterns;
}

/** Directories separated by colons, as in the host's PATH. */
export function directoryList(value: string, context: ValueContext): string[] {
  const directories = value.split(":").filter(Boolean);
  if (directories.length === 0) throw new BadValue("directories, separated by colons");
  return directories.map((directory) => hostPath(directory, context));
}
