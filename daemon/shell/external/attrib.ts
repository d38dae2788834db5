import { Attribute } from "../../dos/structures.ts";
import { ALL_ENTRIES, displayName, type Entry, isDirectoryEntry } from "../directories.ts";
import { CommandError } from "../errors.ts";
import { hasWildcards, joinPath, splitPath } from "../paths.ts";
import { asStored, matching, shownPath } from "../patterns.ts";
import type { Shell } from "../shell.ts";
import { parseArguments } from "../syntax.ts";
import { upper } from "../text.ts";
import type { ExternalCommand } from "./external_command.ts";
import { subdirectories } from "./walk.ts";

const BITS: Readonly<Record<string, number>> = {
  A: Attribute.ARCHIVE,
  S: Attribute.SYSTEM,
  H: Attribute.HIDDEN,
  R: Attribute.READ_ONLY,
};
/** Where each letter stands before a file's name. */
const COLUMNS = "  A  SHR     ";

interface Change {
  set: number;
  clear: number;
}

function parseChange(words: string[]): Change {
  const change = { set: 0, clear: 0 };
  for (const word of words) {
    for (const [, sign, letter] of upper(word).matchAll(/(.)(.?)/g)) {
      if (!"+-".includes(sign) || !BITS[letter] || change[sign === "+" ? "clear" : "set"] & BITS[letter]) {
        throw new CommandError(`Parameter format not correct - ${word}`);
      }
      change[sign === "+" ? "set" : "clear"] |= BITS[letter];
    }
  }
  return change;
}

function apply(shell: Shell, directory: string, entry: Entry, { set, clear }: Change): void {
  const { attributes } = entry, shown = shownPath(joinPath(directory, displayName(entry)));
  if ((set | clear) === 0) {
    return shell.print(COLUMNS.replace(/\w/g, (letter) => attributes & BITS[letter] ? letter : " ") + shown);
  }
  // A hidden or system file is changed only by a command that names those attributes.
  const unnamed = attributes & ~(set | clear);
  if (unnamed & (Attribute.HIDDEN | Attribute.SYSTEM)) {
    return shell.writeError(
      `Not resetting ${unnamed & Attribute.HIDDEN ? "hidden" : "system"} file ${shown}\r\n`,
    );
  }
  shell.directories.setAttributes(joinPath(directory, entry.shortName), attributes & ~clear | set);
}

/** Returns how many files match. A directory counts only by its exact name. */
function visit(shell: Shell, directory: string, pattern: string, recurses: boolean, change: Change): number {
  let count = 0;
  for (const { path } of recurses ? subdirectories(shell, directory, ALL_ENTRIES, "skip links") : []) {
    shell.reporting(() => count += visit(shell, path, pattern, true, change));
  }
  for (const entry of matching(shell.directories, joinPath(directory, pattern), ALL_ENTRIES)) {
    if (isDirectoryEntry(entry) && hasWildcards(pattern)) continue;
    shell.reporting(() => apply(shell, directory, entry, change));
    count++;
  }
  return count;
}

function run(shell: Shell, tail: string): void {
  const { directories } = shell, { names: words, switches } = parseArguments(tail, 0, Infinity, ["S"]);
  const isChange = (word: string) => /^[+-]/.test(word);
  const change = parseChange(words.filter(isChange)), names = words.filter((word) => !isChange(word));
  for (const name of names.length > 0 ? names : ["*.*"]) {
    shell.reporting(() => {
      const [directory, pattern] = splitPath(asStored(directories, name));
      directories.checkDirectory(directory);
      const count = visit(
        shell,
        directories.longName(directory),
        pattern || "*.*",
        switches.has("S"),
        change,
      );
      if (count === 0) throw directories.notFound(name);
    });
  }
}

export const attrib: ExternalCommand = {
  help: [
    "Shows or changes the attributes of files.",
    "[+R | -R] [+A | -A] [+S | -S] [+H | -H] [file]... [/S]",
    "R  Read-only.    A  Archive.    S  System.    H  Hidden.",
    "/S  In the subdirectories too.",
  ],
  run,
};
