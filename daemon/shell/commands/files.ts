import { Attribute } from "../../dos/structures.ts";
import { Dos } from "../call_numbers.ts";
import { displayName, type Entry, isDotEntry } from "../directories.ts";
import { Work } from "../dos_calls.ts";
import { CommandError, dosFailure } from "../errors.ts";
import { STDOUT } from "../handles.ts";
import { fillTemplate, hasWildcards, joinPath, splitPath } from "../paths.ts";
import type { Command, Shell } from "../shell.ts";
import { parseArguments } from "../syntax.ts";

/** Runs `action` on each match. One that fails is reported, and the others still have their turn. */
function forEachMatch(
  shell: Shell,
  pattern: string,
  attributes: number,
  action: (path: string, entry: Entry) => void,
) {
  const entries = shell.directories.list(pattern, attributes).filter((entry) => !isDotEntry(entry));
  if (entries.length === 0) shell.report(new CommandError(`File not found - ${pattern}`));
  const [directory] = splitPath(pattern);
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
  for (const name of names) {
    const pattern = !hasWildcards(name) && directories.isDirectory(name) ? joinPath(name, "*.*") : name;
    const isEverything = /^(?:\*+|(?:\?*\*|\?{8})\.(?:\?*\*|\?{3}))$/.test(splitPath(pattern)[1]);
    if (isEverything && switches.size === 0 && !confirmsDeletingAll(shell, pattern)) continue;
    forEachMatch(shell, pattern, 0, (path) => {
      if (!switches.has("P") || shell.ask(`${path},    Delete (Y/N)?`, "YN") === "Y") {
        directories.remove(path);
      }
    });
  }
};

export const rename: Command = (shell, tail) => {
  const { dos } = shell;
  const [pattern, template] = parseArguments(tail, 2, 2).names;
  if (splitPath(template)[0] !== "") throw new CommandError(`Invalid parameter - ${template}`);
  dos.generation++;
  forEachMatch(shell, pattern, hasWildcards(pattern) ? 0 : Attribute.DIRECTORY, (path, entry) => {
    const target = splitPath(path)[0] + fillTemplate(template, displayName(entry));
    if (dos.call(Dos.RENAME, { dx: dos.path(path), di: dos.path(target, Work.SECOND_PATH) })) return;
    const failure = dosFailure(dos.regs.ax, path);
    if (shell.directories.attributes(target) === undefined) throw failure;
    throw new CommandError(`Duplicate file name or file in use - ${target}`);
  });
};

export const type: Command = (shell, tail) => {
  const { handles } = shell;
  const show = (path: string) =>
    handles.using(path, "read", (handle) => handles.transfer(handle, STDOUT, true));
  for (const name of parseArguments(tail, 1, Infinity).names) {
    if (hasWildcards(name)) forEachMatch(shell, name, 0, show);
    else shell.reporting(() => show(name));
  }
};
