import { CommandError } from "../errors.ts";
import type { Shell } from "../shell.ts";
import { parseArguments } from "../syntax.ts";
import type { ExternalCommand } from "./external_command.ts";
import { collator, collectLines, forEachInput, printLines } from "./text_lines.ts";

function run(shell: Shell, tail: string): void {
  const { names, switches, values } = parseArguments(tail, 0, Infinity, ["R"], ["+"]);
  const column = values.get("+") ?? "1";
  if (!/^\d+$/.test(column)) throw new CommandError(`Parameter format not correct - /+${column}`);
  if (Number(column) === 0) throw new CommandError(`Parameter value not in allowed range - /+${column}`);
  const lines: string[] = [], keyOf = collator(shell);
  forEachInput(shell, names, (handle) => collectLines(shell, handle, lines));
  if (shell.failure !== 0) return;
  const keys = lines.map((line) => keyOf(line.slice(Number(column) - 1)));
  const order = [...lines.keys()].sort((a, b) => keys[a] < keys[b] ? -1 : keys[a] > keys[b] ? 1 : 0);
  printLines(shell, (switches.has("R") ? order.reverse() : order).map((index) => lines[index]));
}

export const sort: ExternalCommand = {
  help: [
    "Sorts lines in the country's order, without regard to case.",
    "[/R] [/+column] [file]...",
    "/R  In reverse.    /+column  By the text from that column on.",
  ],
  run,
  namesItself: true,
};
