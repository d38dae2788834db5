/** Turns the host paths in arguments and variables into DOS paths, and warns where that seems a mistake. */
import { announce } from "../files/host_paths.ts";
import type { NameStyle } from "../files/paths.ts";
import type { Kernel } from "../kernel.ts";
import { MAX_TAIL, toDosText } from "./arguments.ts";
import { dosPathFor, kindOnHost, type PathForm } from "./host_to_dos.ts";
import { pathsInArgument, pathsInValue, type PathWord, withSemicolons } from "./path_words.ts";
import type { Reader } from "./readers.ts";
import { type Use, UsedPaths } from "./used_paths.ts";

const OUTPUT_OPTION = /^(-o|--output)$/;
const SEARCH_OPTION = /^-[ILi]$/;

interface Rewrite {
  readonly from: string;
  readonly to: string;
  readonly use: Use;
  /** An output that a tool never gets to when it fails. */
  readonly mayBeSkipped: boolean;
}

/** `text` with its paths replaced. `onPath` hears of each, with no DOS path if no drive holds it. */
function replacePaths(
  kernel: Kernel,
  text: string,
  words: readonly PathWord[],
  [style, form]: [NameStyle, PathForm],
  onPath?: (word: PathWord, dosPath: string | undefined) => void,
): string {
  let result = "", done = 0;
  for (const word of words) {
    const { start, path } = word,
      dosPath = /^\.\.?$/.test(path) ? path : dosPathFor(kernel, path, style, form);
    onPath?.(word, dosPath);
    result += text.slice(done, start) + (dosPath ?? path);
    done = start + path.length;
  }
  return result + text.slice(done);
}

/** A variable's value, in Unicode. */
export function withDosPaths(kernel: Kernel, value: string): string {
  if (kernel.machine.options.rawArgs || !value.includes("/")) return value;
  const look = (path: string) => kindOnHost(kernel, path), list = withSemicolons(value, look);
  return replacePaths(kernel, list, pathsInValue(list, look), ["short", "typed"]);
}

/** Nothing in a DOS command line is rewritten, but a new long name in it is honoured. */
export function announceWords(kernel: Kernel, line: string): void {
  for (const word of line.split(/[\s,+;=<>|"@]+/)) announce(kernel, word);
}

/** One command's arguments. */
export class Arguments {
  /** As a DOS string, each after a blank. */
  readonly text: string;
  readonly #rewrites: Rewrite[] = [];

  constructor(
    private readonly kernel: Kernel,
    private readonly command: string,
    args: readonly string[],
    reader: Reader,
  ) {
    const join = (words: readonly string[]) => toDosText(kernel, words.map((word) => " " + word).join(""));
    if (kernel.machine.options.rawArgs) announceWords(kernel, args.join(" "));
    this.text = args.length === 0 || kernel.machine.options.rawArgs
      ? join(args)
      : join(this.#rewrite(args, reader));
  }

  /** To be called when the command has ended. */
  warnOfUnusedPaths(errorlevel: number): void {
    const unused = this.#rewrites.filter(({ use, mayBeSkipped }) =>
      !use.isUsed && !(mayBeSkipped && errorlevel !== 0)
    );
    if (unused.length === 0) return;
    const [{ from, to }] = unused, more = unused.length > 1 ? ` (nor ${unused.length - 1} more)` : "";
    this.kernel.machine.warn(
      `${this.command} got "${from}" as ${to}, but never used it as a file${more}; ` +
        "--raw-args passes arguments as typed",
    );
  }

  #rewrite(args: readonly string[], reader: Reader): string[] {
    const { kernel } = this, { style, needsQuotes, hasTail, takesSwitches } = reader;
    const look = (path: string) => kindOnHost(kernel, path);
    const found = args.map((argument, index) =>
      reader.isText?.(args, index)
        ? { paths: [], newNames: [] }
        : pathsInArgument(argument, look, takesSwitches)
    );
    for (const name of found.flatMap(({ newNames }) => newNames)) announce(kernel, name);

    let notes: (() => void)[] = [];
    const inForm = (style: NameStyle, form: PathForm) => {
      let length = 0;
      notes = [];
      return args.map((argument, index) => {
        const before = length;
        const word = replacePaths(kernel, argument, found[index].paths, [style, form], (path, dosPath) => {
          // What is lost from a long tail has a warning of its own.
          const isSeen = !hasTail || before + path.start + (dosPath?.length ?? 0) < MAX_TAIL;
          if (isSeen) notes.push(() => this.#note(path, dosPath, argument, args[index - 1] ?? ""));
        });
        const quoted = needsQuotes.test(word) ? `"${word.replaceAll('"', '\\"')}"` : word;
        length += 1 + quoted.length;
        return quoted;
      });
    };
    // In the output, a long name with a blank could not be told from two words.
    const hasBlank = hasTail && kernel.machine.options.hostPaths && args.some((word) => word.includes(" "));
    let words = inForm(hasBlank ? "short" : style, "typed");
    if (words.join(" ").length >= MAX_TAIL && (hasTail || style === "short")) {
      words = inForm("short", "shortest");
    }
    for (const note of notes) note();
    return words;
  }

  #note(
    { path, isOptionValue }: PathWord,
    dosPath: string | undefined,
    argument: string,
    previous: string,
  ): void {
    const { kernel } = this;
    if (dosPath === path) return;
    const kind = kindOnHost(kernel, path);
    if (dosPath === undefined) {
      if (kind) kernel.machine.warn(`${path} is on none of the drives; map it with --drive`);
      return;
    }
    // A search path need not be searched, and a device is no file.
    if (
      (kind === "directory" &&
        (isOptionValue || SEARCH_OPTION.test(previous) || argument.includes(`;${path}`))) || kind === "other"
    ) return;
    const use = kernel.part(UsedPaths).watch(toDosText(kernel, dosPath));
    const mayBeSkipped = (argument !== path && argument !== `@${path}`) || OUTPUT_OPTION.test(previous);
    if (use) this.#rewrites.push({ from: path, to: dosPath, use, mayBeSkipped });
  }
}
