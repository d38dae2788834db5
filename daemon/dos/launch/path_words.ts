/** The rule that finds host paths in an argument or in a variable's value. docs/arguments.md states it. */
import type { FileStatus } from "../../host/files.ts";
import { hasWildcards } from "../files/names.ts";

/** What is at a host path, which may be relative to the caller's directory. */
export type Look = (path: string) => FileStatus["kind"] | undefined;

export interface PathWord {
  /** Where the path starts in the text. */
  readonly start: number;
  readonly path: string;
  /** Whether it follows an option's name, as in `-Iinc` or `--out=x`. */
  readonly isOptionValue: boolean;
}

export interface Findings {
  readonly paths: PathWord[];
  /** Words that stay as they are, but may be meant for the names of new files. */
  readonly newNames: string[];
}

const ARGUMENT_SEPARATORS = /[,+;]/g;
const VALUE_SEPARATORS = /[,+; \t]/g;
/** How many separators may be part of an existing name, as in `c++`. */
const MAX_SEPARATORS_IN_NAME = 6;
const MAX_OPTION_LETTERS = 3;
/** `--name=`, `/name:`, `NAME=` and `@`. In `-IC:/tmp` the colon is a drive's. */
const MARKED_PREFIX = /^(?:(?:--?|\/)[\w-]+(?:=|(?<![cC]):|:(?!\/))|\w+=)?@?/;
/** A compiler's `-DNAME=text`. */
const DEFINITION = /^[-/](?:D\w+|d[A-Z_][A-Z\d_]*)=/;
/** Words that every Linux has in its root, and that mean a switch far more often: `qbasic /run`. */
const SWITCH_IN_ROOT = /^\/(?:.{0,2}|bin|boot|dev|lib|proc|run|sys)$/;
const ONE_LETTER_SWITCHES = /^(?:\/[^/])+$/;
const EXTENSION = /\.(?:\*|[\w?*$]*[a-z?*][\w?*$]*)$/i;
/** Letters and slashes, with no sign of being a switch or an expression. */
const PLAIN_PATH = /^(?:\/[\p{L}\d_]{2})?[\p{L}\d_][\p{L}\d_-]*\/[\p{L}\d_./*?-]+$/u;

/** How much of `word` is a host path. Switches may follow a file's name, as in `out/a.obj/map`. */
function pathLength(word: string, look: Look): number {
  if (word === "" || SWITCH_IN_ROOT.test(word)) return 0;
  if (look(word)) return word.length;
  if (word.includes("\\") || ONE_LETTER_SWITCHES.test(word)) return 0;
  const first = word.indexOf("/", 1);
  for (let slash = first; slash >= 0; slash = word.indexOf("/", slash + 1)) {
    const head = word.slice(0, slash), kind = look(head);
    if (kind === "directory") continue;
    if (slash === first) return kind && word[0] !== "/" ? slash : 0;
    if (kind || hasWildcards(head) || EXTENSION.test(head)) return slash;
  }
  return first < 0 ? 0 : word.length;
}

/** The lengths that the option before a path may have, the likeliest first. */
function prefixLengths(word: string): number[] {
  const marked = MARKED_PREFIX.exec(word)![0].length;
  if (marked > 0) return DEFINITION.test(word) ? [] : [0, marked];
  const letters = /^[-/]([a-z]*)/i.exec(word)?.[1].length;
  if (letters === undefined) return [0];
  const lengths = Array.from({ length: Math.min(letters, MAX_OPTION_LETTERS) }, (_, index) => index + 2);
  // A librarian takes `-lib/old.obj` for a module to remove.
  return word[0] === "-" ? [0, ...lengths, 1] : [0, ...lengths];
}

/** Where the word at `start` ends: at the first separator that is not in the name of something that exists. */
function wordEnd(text: string, start: number, separators: RegExp, look: Look): number {
  const next = (from: number) => {
    separators.lastIndex = from;
    return separators.exec(text)?.index ?? text.length;
  };
  let end = next(start);
  if (end === start) return end;
  const prefixes = prefixLengths(text.slice(start, end));
  for (let at = end, tries = 0; at < text.length && tries < MAX_SEPARATORS_IN_NAME; tries++) {
    const stop = next(at + 1), slash = text.slice(0, stop).indexOf("/", at);
    if (prefixes.some((length) => look(text.slice(start + length, slash < 0 ? stop : slash)))) end = stop;
    at = stop;
  }
  return end;
}

function examine(word: string, start: number, look: Look, isLikely: Likely, found: Findings): void {
  const prefixes = prefixLengths(word);
  const add = (prefix: number, length: number) => {
    const isOptionValue = prefix > 0 && word[prefix - 1] !== "@";
    found.paths.push({ start: start + prefix, path: word.slice(prefix, prefix + length), isOptionValue });
  };
  for (const prefix of prefixes) {
    const length = pathLength(word.slice(prefix), look);
    if (length > 0) return add(prefix, length);
  }
  const marked = MARKED_PREFIX.exec(word)![0].length, rest = word.slice(marked);
  if (prefixes.length > 0 && PLAIN_PATH.test(rest) && isLikely(rest)) {
    return add(marked, rest.length);
  }
  found.newNames.push(...prefixes.map((prefix) => word.slice(prefix)).filter((name) => /^[^-/]/.test(name)));
}

/** Whether `a/b` is a path although there is no directory `a`. */
type Likely = (word: string) => boolean;

function scan(text: string, separators: RegExp, look: Look, isLikely: Likely): Findings {
  if (!SWITCH_IN_ROOT.test(text) && look(text)) {
    return { paths: [{ start: 0, path: text, isOptionValue: false }], newNames: [] };
  }
  const found: Findings = { paths: [], newNames: [] };
  for (let start = 0; start < text.length;) {
    const end = wordEnd(text, start, separators, look);
    if (end > start) examine(text.slice(start, end), start, look, isLikely, found);
    start = end + 1;
  }
  return found;
}

/** For a command that `takesSwitches`, `a/b` may be the file A and the switch /B. */
export function pathsInArgument(argument: string, look: Look, takesSwitches = true): Findings {
  return scan(argument, ARGUMENT_SEPARATORS, look, (word) => !takesSwitches || EXTENSION.test(word));
}

/** Most values are not paths, so only a word with a slash counts, and only if its start exists. */
export function pathsInValue(value: string, look: Look): PathWord[] {
  return scan(value, VALUE_SEPARATORS, look, () => false).paths.filter(({ path }) => path.includes("/"));
}

/** A host's list of directories, `/a:/b`, with DOS's separator. Anything else is left alone. */
export function withSemicolons(value: string, look: Look): string {
  const parts = value.split(":");
  const isList = !/^[a-z]:|[\\;]|:\/\//i.test(value) && !parts.some((part) => /(^|\s)-/.test(part)) &&
    !look(value) &&
    parts.some((part) => part.includes("/") && !SWITCH_IN_ROOT.test(part) && look(part) === "directory");
  return isList ? parts.join(";") : value;
}
