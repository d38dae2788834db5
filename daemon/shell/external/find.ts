import { CommandError } from "../errors.ts";
import { shownPath } from "../patterns.ts";
import type { Shell } from "../shell.ts";
import { missingParameter, parseArguments } from "../syntax.ts";
import type { ExternalCommand } from "./external_command.ts";
import { capitalizer, forEachInput, printLines, readLines } from "./text_lines.ts";

const FOUND = 0, NOT_FOUND = 1, TROUBLE = 2;

/** The text to look for, and the rest. It needs no quotes if it is one word: a host shell will have taken them. */
function takeText(tail: string): [text: string, rest: string] {
  const found = /^((?:[ \t]*\/[^ \t/"]*)*[ \t]*)(?:"((?:[^"]|"")*)"(?!")|([^ \t"/][^ \t"]*)(?=$|[ \t]))/.exec(
    tail,
  );
  if (found) {
    return [found[2]?.replaceAll('""', '"') ?? found[3], `${found[1]} ${tail.slice(found[0].length)}`];
  }
  throw tail.includes('"') ? new CommandError(`Parameter format not correct -${tail}`) : missingParameter();
}

function run(shell: Shell, tail: string): number {
  const [text, rest] = takeText(tail);
  const { names, switches } = parseArguments(rest, 0, Infinity, ["V", "C", "N", "I"]);
  const fold = switches.has("I") ? capitalizer(shell) : (line: string) => line, wanted = fold(text);
  // As in DOS, no line has the empty text: FIND /V /C "" counts lines.
  const isSelected = (line: string) => (wanted !== "" && fold(line).includes(wanted)) !== switches.has("V");
  let total = 0;
  forEachInput(shell, names, (handle, path) => {
    const heading = path === undefined ? "" : `\r\n---------- ${shownPath(path)}`;
    let number = 0, count = 0;
    if (heading && !switches.has("C")) shell.print(heading);
    readLines(shell, handle, (lines) => {
      const selected = lines.flatMap((line) => {
        number++;
        return !isSelected(line) ? [] : switches.has("N") ? `[${number}]${line}` : line;
      });
      count += selected.length;
      if (!switches.has("C")) printLines(shell, selected);
    });
    if (switches.has("C")) shell.print(`${heading && `${heading}: `}${count}`);
    total += count;
  });
  return shell.failure !== 0 ? TROUBLE : total > 0 ? FOUND : NOT_FOUND;
}

export const find: ExternalCommand = {
  help: [
    "Prints the lines that hold a text. The errorlevel is 1 if there are none.",
    '[/V] [/C] [/N] [/I] "text" [file]...',
    "/V  The lines without the text.   /C  Only count them.",
    "/N  Show their numbers.           /I  Ignore case.",
  ],
  run,
  namesItself: true,
  failureStatus: TROUBLE,
};
