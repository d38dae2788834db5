import { CommandError } from "../errors.ts";
import type { Shell } from "../shell.ts";
import { parseArguments } from "../syntax.ts";
import type { ExternalCommand } from "./external_command.ts";

function run(shell: Shell, tail: string): void {
  const { names: [layout, page] } = parseArguments(tail, 0, 3, ["E"], ["ID"]),
    { codepage } = shell.machine.options;
  if (layout === undefined) return shell.print(`Current keyboard code: the host's  code page: ${codepage}`);
  if (!/^[a-z]{2}$/i.test(layout)) throw new CommandError(`Invalid keyboard code specified - ${layout}`);
  if (/^\d+$/.test(page ?? "") && Number(page) !== codepage) {
    shell.machine.warn(`KEYB: keys stay in code page ${codepage}; use --codepage ${page}`);
  }
}

export const keyb: ExternalCommand = {
  help: [
    "Has nothing to install: keys come in the host's layout.",
    "[layout[,[code page][,file]]] [/E] [/ID:number]",
  ],
  run,
};
