import { biosData } from "../../bios/data_area.ts";
import { Interrupted } from "../errors.ts";
import { STDOUT } from "../handles.ts";
import type { Shell } from "../shell.ts";
import { parseArguments } from "../syntax.ts";
import type { ExternalCommand } from "./external_command.ts";
import { expandTabs, forEachInput, readLines } from "./text_lines.ts";

const QUESTION = "-- More --";

/** Standard input is the text, so the key comes from the keyboard itself. */
function waitForKey(shell: Shell): void {
  const console = shell.machine.service("console");
  shell.write(QUESTION);
  const key = shell.machine.preserving(() => console.readKey() || console.readKey() << 8);
  shell.write(`\r${" ".repeat(QUESTION.length)}\r`);
  if (key === "\x03".charCodeAt(0)) {
    console.takeBreak();
    throw new Interrupted();
  }
}

function run(shell: Shell, tail: string): void {
  const { handles, machine } = shell, { names } = parseArguments(tail, 0, Infinity);
  shell.print();
  // A file or pipe takes it all, and nobody is there to press a key.
  if (!handles.isScreen(STDOUT)) {
    return forEachInput(shell, names, (handle) => handles.transfer(handle, STDOUT, true));
  }
  const { columns } = biosData(machine.memory);
  let rows = 0;
  forEachInput(shell, names, (handle) =>
    readLines(shell, handle, (lines) => {
      for (const line of lines.map(expandTabs)) {
        for (let at = 0; at <= line.length; at += columns) {
          if (rows === shell.lastRow) waitForKey(shell);
          rows = rows % shell.lastRow + 1;
          // A full row wraps by itself.
          const row = line.slice(at, at + columns);
          shell.write(row.length === columns ? row : `${row}\r\n`);
        }
      }
    }));
}

export const more: ExternalCommand = { help: ["Shows text one screen at a time.", "[file]..."], run };
