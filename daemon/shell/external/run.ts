import type { ExternalFile } from "../../dos/launch/builtin_names.ts";
import { CommandError } from "../errors.ts";
import { asksForHelp, printHelp } from "../help_text.ts";
import { splitName } from "../paths.ts";
import type { Shell } from "../shell.ts";
import { takeCommandTail } from "../startup.ts";
import { EXTERNAL_COMMANDS } from "./table.ts";

/** Runs the external command whose process `shell` is, and returns its errorlevel. Only Ctrl-C is thrown. */
export function runExternalCommand(shell: Shell, file: string): number {
  const command = Object.hasOwn(EXTERNAL_COMMANDS, file)
    ? EXTERNAL_COMMANDS[file as ExternalFile]
    : undefined;
  const [name] = splitName(file);
  try {
    if (!command) throw new CommandError(`Not a command of this dosd - ${file}`);
    const tail = takeCommandTail(shell);
    const status = asksForHelp(tail) ? printHelp(shell, name, command.help) : command.run(shell, tail);
    if (status !== undefined) return status;
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    if (command?.namesItself) shell.writeError(`${name}: `);
    shell.report(error);
  }
  return shell.failure === 0 ? 0 : command?.failureStatus ?? 1;
}
