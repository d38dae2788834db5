/** Turns the host paths in arguments and variables into DOS paths. */
import { announce } from "../files/host_paths.ts";
import { isLongName } from "../files/names.ts";
import type { NameStyle } from "../files/paths.ts";
import type { Kernel } from "../kernel.ts";
import { MAX_TAIL } from "./arguments.ts";
import { dosPathFor, kindOnHost, type PathForm } from "./host_to_dos.ts";
import { type Findings, pathsInArgument, pathsInValue, type PathWord, withSemicolons } from "./path_words.ts";
import type { Reader } from "./readers.ts";

/** A host path in an argument, and what became of it. */
export interface Conversion extends PathWord {
  /** Undefined if no drive holds it. */
  readonly dosPath: string | undefined;
  /** Where it ends in the result. */
  readonly end: number;
  readonly argument: string;
  readonly previousArgument: string;
}

export interface Rewritten {
  /** In Unicode. */
  readonly text: string;
  readonly conversions: readonly Conversion[];
}

const NOTHING: Findings = { paths: [], newNames: [] };

/** `argument` with its paths replaced. */
function convert(
  kernel: Kernel,
  argument: string,
  words: readonly PathWord[],
  style: NameStyle,
  form: PathForm,
) {
  let text = "", done = 0;
  const converted = words.map((word) => {
    const { start, path } = word;
    const dosPath = path === "." || path === ".." ? path : dosPathFor(kernel, path, style, form);
    text += argument.slice(done, start) + (dosPath ?? path);
    done = start + path.length;
    return { ...word, dosPath, end: text.length };
  });
  return { text: text + argument.slice(done), converted };
}

/** A variable's value, in Unicode. */
export function withDosPaths(kernel: Kernel, value: string): string {
  if (kernel.machine.options.rawArgs || !value.includes("/")) return value;
  const look = (path: string) => kindOnHost(kernel, path), list = withSemicolons(value, look);
  return convert(kernel, list, pathsInValue(list, look), "short", "typed").text;
}

/** Nothing in a DOS command line is rewritten, but a new long name in it is honoured. */
export function announceWords(kernel: Kernel, line: string): void {
  for (const word of line.split(/[\s,+;=<>|"@]+/)) announce(kernel, word);
}

function findPaths(kernel: Kernel, argument: string, { takesSwitches }: Reader): Findings {
  // Only an alias can stand for a new name that the code page cannot spell.
  const isForeignName = /^[^\s\p{P}\p{S}][^\s/\\,+;=]*\.\w{1,4}$/u.test(argument) &&
    !isLongName(argument.normalize().replace(/\p{ASCII}/gu, "_"), kernel.page);
  return isForeignName
    ? { paths: [{ start: 0, path: argument, isOptionValue: false }], newNames: [] }
    : pathsInArgument(argument, (path) => kindOnHost(kernel, path), takesSwitches);
}

/** A command's arguments, each after a blank. */
export function rewriteArguments(kernel: Kernel, args: readonly string[], reader: Reader): Rewritten {
  const { rawArgs, hostPaths } = kernel.machine.options;
  if (rawArgs) {
    const text = args.map((argument) => ` ${argument}`).join("");
    announceWords(kernel, text);
    return { text, conversions: [] };
  }
  const found = args.map((argument, index) =>
    reader.isText?.(args, index) ? NOTHING : findPaths(kernel, argument, reader)
  );
  for (const name of found.flatMap(({ newNames }) => newNames)) announce(kernel, name);

  const rewrite = (style: NameStyle, form: PathForm): Rewritten => {
    let text = "";
    const conversions = args.flatMap((argument, index) => {
      const { text: word, converted } = convert(kernel, argument, found[index].paths, style, form);
      const offset = text.length + 1, previousArgument = args[index - 1] ?? "";
      text += reader.needsQuotes.test(word) ? ` "${word.replaceAll('"', '\\"')}"` : ` ${word}`;
      return converted.map((path) => ({ ...path, end: offset + path.end, argument, previousArgument }));
    });
    return { text, conversions };
  };
  // In the output, a long name with a blank could not be told from two words.
  const needsAliases = reader.hasTail && hostPaths && args.some((argument) => argument.includes(" "));
  const asTyped = rewrite(needsAliases ? "short" : reader.style, "typed");
  const hasRoom = asTyped.text.length <= MAX_TAIL || (!reader.hasTail && reader.style === "long");
  return hasRoom ? asTyped : rewrite("short", "shortest");
}
