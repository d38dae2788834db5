import { CommandError } from "../errors.ts";
import { driveNumber } from "../paths.ts";
import { asStored } from "../patterns.ts";
import type { Shell } from "../shell.ts";
import { parseArguments } from "../syntax.ts";
import type { ExternalCommand } from "./external_command.ts";

function run(shell: Shell, tail: string): void {
  const { directories, machine } = shell, drives = machine.service("hostDrives");
  const { names: [drive, name], switches } = parseArguments(tail, 0, 2, ["D"]);
  if (drive === undefined && switches.size === 0) {
    return drives.substitutions().forEach(([letter, directory]) => shell.print(`${letter}: => ${directory}`));
  }
  const refusal = (word: string) => new CommandError(`Invalid parameter - ${word}`);
  if (!/^[a-z]:\\?$/i.test(drive ?? "") || switches.has("D") === (name !== undefined)) {
    throw refusal(drive ?? "/D");
  }
  const index = driveNumber(drive) - 1;
  if (switches.has("D")) {
    if (directories.driveOf(drive) === directories.drive || !drives.unsubstitute(index)) throw refusal(drive);
    return;
  }
  const directory = asStored(directories, name);
  if (directories.isFile(directory)) throw refusal(name);
  directories.checkDirectory(directory);
  if (!drives.substitute(index, directory)) throw refusal(`${drive} is in use`);
  if (shell.isOutermost) {
    machine.warn(`SUBST lasts only for one dos command; use --drive ${drive[0]}=DIRECTORY`);
  }
}

export const subst: ExternalCommand = {
  help: [
    "Gives a directory a drive letter, or lists those that have one.",
    "[drive: path | drive: /D]",
    "/D  Take it away.",
  ],
  run,
};
