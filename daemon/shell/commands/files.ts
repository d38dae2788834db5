import { Errors } from "../../dos/errors.ts";
import { Attribute } from "../../dos/structures.ts";
import type { Entry } from "../directories.ts";
import { CommandError, dosFailure } from "../errors.ts";
import { STDOUT } from "../handles.ts";
import { hasWildcards, joinPath, splitPath, templateFor } from "../paths.ts";
import { asStored, matching, nameToChange, newName } from "../patterns.ts";
import type { Command, Shell } from "../shell.ts";
import { parseArguments } from "../syntax.ts";

const EVERY_FILE = /^(?:[?*]*\*[?*]*|\?{8,})\.(?:[?*]*\*[?*]*|\?{3,})$|^\?{9,}\*/;

/** Runs `action` on each match. One that fails is reported, and the others still have their turn. */
function forEachMatch(
  shell: Shell,
  pattern: string,
  attributes: number,
  action: (path: string, entry: Entry) => void,
) {
  const entries = matching(shell.directories, pattern, attributes), [directory] = splitPath(pattern);
  if (entries.length === 0) shell.report(shell.directories.notFound(pattern));
  for (const entry of entries) shell.reporting(() => action(directory + entry.shortName, entry));
}

function confirmsDeletingAll(shell: Shell, pattern: string): boolean {
  const answer = shell.ask("All files in directory will be deleted!\r\nAre you sure (Y/N)?", "YN");
  if (answer === undefined) {
    throw new CommandError(`Not deleted, for want of an answer (use /Y) - ${pattern}`);
  }
  return answer === "Y";
}

export const del: Command = (shell, tail) => {
  const { directories } = shell;
  const { names, switches } = parseArguments(tail, 1, Infinity, ["P", "Y", "Q"]);
  // DOS 6 refuses `dir\`: in a batch file it is what an empty variable leaves of one file's path.
  if (shell.batch && !switches.has("Y") && !switches.has("Q") && !shell.machine.options.cmdSyntax) {
    const unfinished = names.find((name) => /[^\\/:][\\/]$/.test(name));
    if (unfinished) throw dosFailure(Errors.pathNotFound.code, unfinished);
  }
  for (const name of names.map((typed) => nameToChange(shell, typed))) {
    const pattern = !hasWildcards(name) && directories.isDirectory(name) ? joinPath(name, "*.*") : name;
    const isEverything = EVERY_FILE.test(splitPath(pattern)[1]);
    if (isEverything && switches.size === 0 && !confirmsDeletingAll(shell, pattern)) continue;
    forEachMatch(shell, pattern, 0, (path) => {
      if (!switches.has("P") || shell.ask(`${directories.fullName(path)},    Delete (Y/N)?`, "YN") === "Y") {
        directories.remove(path);
      }
    });
  }
};

export const rename: Command = (shell, tail) => {
  const { directories } = shell;
  const [name, typed] = parseArguments(tail, 2, 2).names, pattern = nameToChange(shell, name);
  if (splitPath(typed)[0] !== "") throw new CommandError(`Invalid parameter - ${typed}`);
  const template = templateFor(splitPath(pattern)[1], typed);
  forEachMatch(shell, pattern, hasWildcards(pattern) ? 0 : Attribute.DIRECTORY, (path, entry) => {
    const target = splitPath(path)[0] + newName(template, entry);
    if (directories.tryRename(path, target)) return;
    const failure = shell.dos.failure(path);
    if (directories.attributes(target) === undefined) throw failure;
    throw new CommandError(`Duplicate file name or file in use - ${target}`);
  });
};

export const type: Command = (shell, tail) => {
  const { handles, directories } = shell;
  const show = (path: string) =>
    handles.using(path, "read", (handle) => handles.transfer(handle, STDOUT, true));
  for (const name of parseArguments(tail, 1, Infinity).names) {
    if (hasWildcards(name)) forEachMatch(shell, asStored(directories, name), 0, show);
    else shell.reporting(() => show(asStored(directories, name)));
  }
};
