import { Attribute } from "../../dos/structures.ts";
import { type Entry, isDirectoryEntry } from "../directories.ts";
import { CommandError } from "../errors.ts";
import { splitName } from "../paths.ts";
import { invalidSwitch, tokenize } from "../syntax.ts";
import { upper } from "../text.ts";

/** What DIR was asked for. */
export interface DirOptions {
  patterns: string[];
  /** The switches that take no value. */
  flags: Set<string>;
  /** The attributes that an entry must have, and must not have. */
  required: number;
  excluded: number;
  order: Comparison[];
}

type Comparison = (a: Entry, b: Entry) => number;

const FLAGS = ["B", "C", "CH", "L", "P", "S", "W", "4"];
const NOT_LISTED = Attribute.HIDDEN | Attribute.SYSTEM;
const ATTRIBUTES: Readonly<Record<string, number>> = {
  A: Attribute.ARCHIVE,
  D: Attribute.DIRECTORY,
  H: Attribute.HIDDEN,
  R: Attribute.READ_ONLY,
  S: Attribute.SYSTEM,
};
const SORT_KEYS: Readonly<Record<string, (entry: Entry) => string | number>> = {
  // No drive is compressed, so every ratio is the same.
  C: () => 1,
  D: (entry) => entry.stamp,
  E: (entry) => splitName(entry.shortName)[1] ?? "",
  G: (entry) => +!isDirectoryEntry(entry),
  N: (entry) => upper(entry.longName),
  S: (entry) => entry.size,
};

/** The meaning of each letter in a value such as `:-HD`, and whether a minus is before it. */
function letters<T>(option: string, value: string, meanings: Readonly<Record<string, T>>): [T, boolean][] {
  return [...value.replace(/^:/, "").matchAll(/(-?)(.)/g)].map(([, minus, letter]) => {
    if (!(letter in meanings)) throw new CommandError(`Parameter format not correct - /${option}`);
    return [meanings[letter], minus !== ""];
  });
}

function applySwitch(options: DirOptions, text: string): void {
  if (FLAGS.includes(text)) options.flags.add(text);
  else if (text[0] === "-" && FLAGS.includes(text.slice(1))) options.flags.delete(text.slice(1));
  else if (text === "-A") Object.assign(options, { required: 0, excluded: NOT_LISTED });
  else if (text === "-O") options.order = [];
  else if (text[0] === "A") {
    options.required = options.excluded = 0;
    for (const [bit, minus] of letters(text, text.slice(1), ATTRIBUTES)) {
      options[minus ? "excluded" : "required"] |= bit;
    }
  } else if (text[0] === "O") {
    options.order = letters(text, text.slice(1) || "GN", SORT_KEYS).map(([key, minus]) => (a, b) => {
      const first = key(a), second = key(b);
      return (first < second ? -1 : first > second ? 1 : 0) * (minus ? -1 : 1);
    });
  } else throw invalidSwitch(text);
}

/** `presets` is the DIRCMD variable. */
export function parseDirOptions(presets: string, tail: string): DirOptions {
  const options: DirOptions = {
    patterns: [],
    flags: new Set(),
    required: 0,
    excluded: NOT_LISTED,
    order: [],
  };
  for (const tokens of [tokenize(presets), tokenize(tail)]) {
    const names = tokens.filter(({ kind }) => kind === "name").map(({ text }) => text);
    if (names.length > 0) options.patterns = names;
    for (const { kind, text } of tokens) if (kind === "switch") applySwitch(options, text);
  }
  return options;
}
