import type { HostEnvironment } from "./environment.ts";
import { type Assignment, OPTION_TABLE, OPTIONS_BY_NAME, type OptionSpec } from "./option_table.ts";
import type { Command } from "./options.ts";
import { failure } from "./outcome.ts";
import { closestWord, splitWords } from "./words.ts";

/** A request's words, before any value has been checked. */
export interface CommandLine {
  readonly command: Command;
  /** From DOSD_OPTIONS. */
  readonly inherited: readonly Assignment[];
  readonly given: readonly Assignment[];
}

function unknownOption(word: string, origin: string): Error {
  const meant = closestWord(word.replace(/^-+|=.*/gs, ""), OPTIONS_BY_NAME.keys());
  return failure(`${origin}unknown option ${word}; ${meant ? `did you mean --${meant}?` : "see dos --help"}`);
}

function identify(word: string, origin: string): { spec: OptionSpec; value?: string } {
  if (!word.startsWith("--")) {
    const spec = OPTION_TABLE.find(({ short }) => short === word[1]);
    if (!spec || (word.length > 2 && (!spec.value || OPTIONS_BY_NAME.has(word.slice(1))))) {
      throw unknownOption(word, origin);
    }
    return { spec, value: spec.value ? word.slice(2) || undefined : "true" };
  }
  const equals = word.indexOf("=");
  const name = word.slice(2, equals < 0 ? undefined : equals);
  const named = OPTIONS_BY_NAME.get(name);
  const spec = named ?? OPTIONS_BY_NAME.get(name.replace(/^no-/, ""));
  if (!spec || (!named && (spec.value || spec.commandLineOnly))) throw unknownOption(word, origin);
  if (spec.value) return { spec, value: equals < 0 ? undefined : word.slice(equals + 1) };
  if (equals >= 0) throw failure(`${origin}--${name} takes no value`);
  return { spec, value: String(named !== undefined) };
}

/** Options end at the first word that is none, or at `--`: all that follows belongs to the program. */
function scan(words: readonly string[], origin: string): { assignments: Assignment[]; rest: string[] } {
  const assignments: Assignment[] = [];
  let at = 0;
  while (at < words.length && words[at].length > 1 && words[at][0] === "-") {
    const word = words[at++];
    if (word === "--") break;
    const { spec, value = words[at++] } = identify(word, origin);
    if (value === undefined) throw failure(`${origin}${word} needs a value: ${word} ${spec.value}`);
    assignments.push({ spec, value });
  }
  return { assignments, rest: words.slice(at) };
}

function inheritedOptions(text: string | undefined): Assignment[] {
  if (!text) return [];
  const words = splitWords(text);
  if (!words) throw failure("DOSD_OPTIONS: a quote is not closed");
  const { assignments, rest } = scan(words, "DOSD_OPTIONS: ");
  const stray = assignments.some(({ spec }) => spec.name === "command") ? "-c" : rest[0];
  if (stray !== undefined) {
    throw failure(`DOSD_OPTIONS: ${stray} does not belong here; it holds options only`);
  }
  return assignments;
}

export function parseCommandLine(args: readonly string[], environment: HostEnvironment): CommandLine {
  const inherited = inheritedOptions(environment.get("DOSD_OPTIONS"));
  const { assignments: given, rest } = scan(args, "");
  const lines = given.filter(({ spec }) => spec.name === "command");
  if (lines.length > 1 || (lines.length === 1 && rest.length > 0)) {
    throw failure("-c takes one command line; put all of it in quotes");
  }
  const command: Command = lines.length > 0
    ? { kind: "line", line: lines[0].value }
    : rest.length > 0
    ? { kind: "program", name: rest[0], args: rest.slice(1) }
    : { kind: "prompt" };
  return { command, inherited, given };
}

export function hasSwitch({ given, inherited }: CommandLine, name: string): boolean {
  return given.some(({ spec }) => spec.name === name) || inherited.some(({ spec }) => spec.name === name);
}
