import type { ExternalFile } from "../../dos/launch/builtin_names.ts";
import { CommandError } from "../errors.ts";
import { asksForHelp, printHelp } from "../help_text.ts";
import { splitName } from "../paths.ts";
import type { Shell } from "../shell.ts";
import { takeCommandTail } from "../startup.ts";
import { EXTERNAL_COMMANDS } from "./table.ts";

/** Runs the external command whose process `shell` is, and returns its errorlevel. Only Ctrl-C is thrown. */
export function runExternalCommand(shell: Shell, file: string): number {
  let status: number | void = undefined;
  const command = EXTERNAL_COMMANDS[file as ExternalFile];
  shell.reporting(() => {
    if (!Object.hasOwn(EXTERNAL_COMMANDS, file)) {
      throw new CommandError(`Not a command of this dosd - ${file}`);
    }
    const tail = takeCommandTail(shell);
    status = asksForHelp(tail)
      ? printHelp(shell, splitName(file)[0], command.help)
      : command.run(shell, tail);
  });
  return status ?? (shell.failure === 0 ? 0 : command?.failureStatus ?? 1);
}
