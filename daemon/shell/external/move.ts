import { Errors } from "../../dos/errors.ts";
import { Attribute } from "../../dos/structures.ts";
import { Dos } from "../call_numbers.ts";
import { type Entry, isDirectoryEntry } from "../directories.ts";
import { CommandError, withCleanup } from "../errors.ts";
import { Destinations } from "../file_copy.ts";
import { hasWildcards, joinPath, splitPath } from "../paths.ts";
import { asStored, matching, nameToChange, newName } from "../patterns.ts";
import type { Shell } from "../shell.ts";
import { parseArguments } from "../syntax.ts";
import { lower, upper } from "../text.ts";
import type { ExternalCommand } from "./external_command.ts";

interface Source {
  path: string;
  entry: Entry;
}

function expand(shell: Shell, name: string): Source[] {
  const pattern = nameToChange(shell, name).replace(/(?<=[^:\\/])[\\/]$/, ""),
    [directory] = splitPath(pattern);
  const entries = matching(shell.directories, pattern, hasWildcards(pattern) ? 0 : Attribute.DIRECTORY);
  if (entries.length === 0) shell.report(new CommandError(`Cannot move ${name} - No such file or directory`));
  return entries.map((entry) => ({ path: directory + entry.longName, entry }));
}

/** Renames, or between drives copies. The source goes only once its copy is whole. */
function transfer(destinations: Destinations, { path, entry }: Source, target: string): void {
  const { directories, dos } = destinations.shell;
  if (directories.tryRename(path, target)) return;
  if (dos.regs.ax !== Errors.notSameDevice.code || isDirectoryEntry(entry)) throw dos.failure(path);
  destinations.copy(path, target, true);
  directories.setAttributes(target, entry.attributes);
  if (entry.attributes & Attribute.READ_ONLY) directories.setAttributes(path, Attribute.ARCHIVE);
  directories.remove(path);
}

/** DOS cannot rename onto a file, so the old one waits under another name until the new one is there. */
function replace(destinations: Destinations, source: Source, target: string): void {
  const { directories, dos } = destinations.shell;
  if (directories.attributes(target)! & Attribute.READ_ONLY) {
    throw new CommandError(`Access denied - ${target}`);
  }
  const aside = `${splitPath(target)[0]}${Math.random().toString(36).slice(2, 10)}.$$$`;
  if (!directories.tryRename(target, aside)) throw dos.failure(target);
  withCleanup(() => transfer(destinations, source, target), () => {
    if (directories.isFile(target)) directories.remove(aside);
    else if (!directories.tryRename(aside, target)) throw dos.failure(aside);
  });
}

function moveOne(destinations: Destinations, source: Source, target: string): void {
  const { shell } = destinations, { directories } = shell;
  const [from, to] = [source.path, target].map((path) => directories.fullName(path) ?? path);
  const changesCase = from !== to && upper(from) === upper(to) && destinations.isSameFile(from, to);
  if (!changesCase) destinations.checkDistinct(source.path, target);
  if (changesCase || isDirectoryEntry(source.entry) || !directories.isFile(target)) {
    transfer(destinations, source, target);
  } else if (destinations.mayWrite(target)) replace(destinations, source, target);
  else return;
  destinations.noteWritten(target);
  if (!changesCase) destinations.keepCapitals(target, source.entry.longName);
  shell.print(`${lower(from)} => ${lower(to)} [OK]`);
}

function run(shell: Shell, tail: string): void {
  const { directories, dos } = shell, { names, switches } = parseArguments(tail, 2, Infinity, ["Y", "-Y"]);
  const typed = names.pop()!,
    stored = asStored(directories, typed),
    destinations = new Destinations(shell, switches);
  const sources = names.flatMap((name) => expand(shell, name));
  let directory = !hasWildcards(typed) && directories.isDirectory(stored) ? stored : undefined;
  const wantsDirectory = /[\\/]$/.test(typed) || (sources.length > 1 && !hasWildcards(typed));
  if (directory === undefined && wantsDirectory && sources.length > 0) {
    const mayMake = !directories.isFile(typed) &&
      (switches.has("Y") || shell.ask(`Make directory "${lower(typed)}"? [yn] `, "YN") === "Y");
    if (!mayMake) throw new CommandError(`Cannot move multiple files to a single file - ${typed}`);
    dos.require(Dos.MAKE_DIRECTORY, { dx: dos.path(directory = typed) }, typed);
  }
  const [folder, template] = splitPath(directory === undefined ? typed : joinPath(directory, "*.*"));
  for (const source of sources) {
    shell.reporting(() =>
      moveOne(
        destinations,
        source,
        folder + newName(template, source.entry),
      )
    );
  }
}

export const move: ExternalCommand = {
  help: [
    "Moves files, or renames a directory.",
    "[/Y | /-Y] source[,source]... destination",
    "/Y  Overwrite, and make the directory, without asking; /-Y asks. COPYCMD may hold either.",
  ],
  run,
};
