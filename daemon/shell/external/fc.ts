import { hex } from "../../common/hex.ts";
import { displayName } from "../directories.ts";
import { CommandError } from "../errors.ts";
import { fillTemplate, hasWildcards, joinPath, splitPath } from "../paths.ts";
import { asStored, matching, shownPath } from "../patterns.ts";
import type { Shell } from "../shell.ts";
import { invalidSwitch, parseArguments } from "../syntax.ts";
import type { ExternalCommand } from "./external_command.ts";
import { compareAsText, type TextOptions } from "./fc_text.ts";
import { printLines } from "./text_lines.ts";

const BINARY_NAME = /\.(exe|com|sys|obj|lib|bin)$/i;
const TEXT_SWITCHES = ["A", "C", "L", "N", "T", "W"];
const DEFAULT_WINDOW = 100, DEFAULT_RESYNC = 2;

type Pair = readonly [string, string];

/** These return whether the files are the same. */
function compareAsBytes(shell: Shell, paths: Pair, [first, second]: number[]): boolean {
  const { handles } = shell;
  let isSame = true, a = "", b = "";
  for (let offset = 0;;) {
    a ||= handles.readText(first);
    b ||= handles.readText(second);
    const length = Math.min(a.length, b.length), lines = [];
    if (length === 0) break;
    for (let at = 0; a !== b && at < length; at++) {
      if (a[at] !== b[at]) {
        lines.push(`${hex(offset + at, 8)}: ${hex(a.charCodeAt(at), 2)} ${hex(b.charCodeAt(at), 2)}`);
      }
    }
    printLines(shell, lines);
    isSame &&= lines.length === 0;
    [a, b, offset] = [a.slice(length), b.slice(length), offset + length];
  }
  if (a !== b) shell.print(`FC: ${paths[a ? 0 : 1]} longer than ${paths[a ? 1 : 0]}`);
  return isSame && a === b;
}

function compare(shell: Shell, paths: Pair, options: TextOptions): boolean {
  const { handles } = shell,
    { switches } = options,
    shown = [shownPath(paths[0]), shownPath(paths[1])] as const;
  const asBytes = switches.has("B") || (!switches.has("L") && BINARY_NAME.test(paths[0]));
  return handles.using(paths[0], "read", (first) =>
    handles.using(paths[1], "read", (second) => {
      shell.print(`Comparing files ${shown[0]} and ${shown[1]}`);
      const isSame = asBytes
        ? compareAsBytes(shell, shown, [first, second])
        : compareAsText(shell, shown, [first, second], options);
      if (isSame) shell.print("FC: no differences encountered");
      if (isSame || asBytes) shell.print();
      return isSame;
    }));
}

/** Wildcards in the second name are filled in from the first, or else stand for several files. */
function pairs({ directories }: Shell, names: string[]): Pair[] {
  const [first, second] = names.map((name) => asStored(directories, name));
  const expand = (pattern: string) => {
    if (!hasWildcards(pattern)) return [pattern];
    const entries = matching(directories, pattern);
    if (entries.length === 0) throw directories.notFound(pattern);
    return entries.map((entry) => splitPath(pattern)[0] + displayName(entry));
  };
  const isDirectory = !hasWildcards(second) && directories.isDirectory(second);
  if (!hasWildcards(first) && !isDirectory) return expand(second).map((other) => [first, other]);
  const [directory, template] = splitPath(isDirectory ? joinPath(second, "*.*") : second);
  return expand(first).map((path) => [path, directory + fillTemplate(template, splitPath(path)[1])]);
}

function run(shell: Shell, tail: string): number | void {
  const { names, switches, values } = parseArguments(tail, 2, 2, ["B", ...TEXT_SWITCHES], ["LB", ""]);
  for (const [name, value] of values) if (!/^0*[1-9]\d*$/.test(value)) throw invalidSwitch(name + value);
  if (switches.has("B") && (switches.has("L") || switches.has("N"))) {
    throw new CommandError("Incompatible switches");
  }
  const window = Number(values.get("LB") ?? DEFAULT_WINDOW),
    resync = Number(values.get("") ?? DEFAULT_RESYNC);
  let allSame = true;
  for (const pair of pairs(shell, names)) {
    shell.reporting(() => allSame = compare(shell, pair, { switches, window, resync }) && allSame);
  }
  if (!allSame) return 1;
}

export const fc: ExternalCommand = {
  help: [
    "Compares files. The errorlevel is 1 if they differ.",
    "[/A] [/B] [/C] [/L] [/LBn] [/N] [/T] [/W] [/n] file file",
    "/B  As bytes, which is usual for programs.    /L  As lines.",
    "/A  Only each difference's ends.              /N  With line numbers.",
    "/C  Ignore case.    /T  Keep tabs.            /W  Ignore blanks and empty lines.",
    "/LBn  Give up after n lines that differ (100).",
    "/n    So many equal lines end a difference (2).",
  ],
  run,
  namesItself: true,
};
