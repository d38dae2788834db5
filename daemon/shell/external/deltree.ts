import { Attribute } from "../../dos/structures.ts";
import { Dos } from "../call_numbers.ts";
import { ALL_ENTRIES, displayName, type Entry, isDirectoryEntry } from "../directories.ts";
import { CommandError } from "../errors.ts";
import { joinPath, splitPath } from "../paths.ts";
import { matching, nameToChange } from "../patterns.ts";
import type { Shell } from "../shell.ts";
import { parseArguments } from "../syntax.ts";
import type { ExternalCommand } from "./external_command.ts";

/** A symbolic link is removed, and what it leads to is left alone. */
function remove(shell: Shell, directory: string, entry: Entry): void {
  const { directories, dos } = shell, path = joinPath(directory, entry.shortName);
  const isLink = shell.machine.service("hostDrives").isLink(path);
  if (isLink || !isDirectoryEntry(entry)) {
    if (!isLink && entry.attributes & Attribute.READ_ONLY) directories.setAttributes(path, Attribute.ARCHIVE);
    return directories.remove(path);
  }
  for (const inner of matching(directories, joinPath(path, "*.*"), ALL_ENTRIES)) {
    shell.reporting(() => remove(shell, path, inner));
  }
  dos.require(Dos.REMOVE_DIRECTORY, { dx: dos.path(path) }, path);
}

function isWanted(shell: Shell, shown: string, entry: Entry): boolean {
  const what = isDirectoryEntry(entry)
    ? `directory "${shown}" and all its subdirectories`
    : `file "${shown}"`;
  const answer = shell.ask(`Delete ${what}? [yn] `, "YN");
  if (answer === undefined) throw new CommandError(`Not deleted, for want of an answer (use /Y) - ${shown}`);
  return answer === "Y";
}

/** A root, or ".", stands for what is in it. */
function asPattern(path: string): string {
  if (/^$|(^|[\\/:])\.{2,}[\\/]?$/.test(path)) throw new CommandError(`Invalid path - ${path}`);
  const bare = path.replace(/(?<=[^:\\/])[\\/]$/, "");
  return /[\\/:]$|(^|[\\/:])\.$/.test(bare) ? joinPath(bare, "*.*") : bare;
}

function run(shell: Shell, tail: string): void {
  const { names, switches } = parseArguments(tail, 1, Infinity, ["Y"]);
  for (const name of names) {
    shell.reporting(() => {
      const pattern = asPattern(nameToChange(shell, name)), [directory] = splitPath(pattern);
      // An installer that clears C:\BIN or C:\TMP means its own, not the system's.
      if (shell.machine.service("hostDrives").isHostRoot(directory)) {
        throw new CommandError(
          `DELTREE leaves the host's root alone (give DOS its own C: with --drive) - ${name}`,
        );
      }
      for (const entry of matching(shell.directories, pattern, ALL_ENTRIES)) {
        const shown = directory +
          (pattern === name && !/[*?]/.test(name) ? splitPath(name)[1] : displayName(entry));
        if (!switches.has("Y") && !isWanted(shell, shown, entry)) continue;
        shell.print(`Deleting ${shown}...`);
        shell.reporting(() => remove(shell, directory, entry));
      }
    });
  }
}

export const deltree: ExternalCommand = {
  help: ["Deletes files, and directories with all that is in them.", "[/Y] path...", "/Y  Do not ask."],
  run,
};
