import { readVolume } from "../commands/drives.ts";
import { displayName } from "../directories.ts";
import { CommandError } from "../errors.ts";
import { joinPath } from "../paths.ts";
import { asStored, matching, shownPath } from "../patterns.ts";
import type { Shell } from "../shell.ts";
import { parseArguments } from "../syntax.ts";
import type { ExternalCommand } from "./external_command.ts";
import { subdirectories } from "./walk.ts";

/** Every DOS code page has the single lines at these bytes. */
const LINES = { branch: "\xc3\xc4\xc4\xc4", last: "\xc0\xc4\xc4\xc4", trunk: "\xb3   " };
const ASCII_LINES = { branch: "+---", last: "\\---", trunk: "|   " };
const NO_TRUNK = "    ", NO_NAME = " ".repeat(13);

/** Returns whether there are subdirectories. */
function draw(shell: Shell, directory: string, indent: string, switches: Set<string>): boolean {
  const lines = switches.has("A") ? ASCII_LINES : LINES,
    children = subdirectories(shell, directory, 0, "with links");
  const files = switches.has("F")
    ? matching(shell.directories, joinPath(directory, "*.*")).map(displayName)
    : [];
  for (const name of files.length > 0 ? [...files, NO_NAME] : []) {
    shell.print(indent + (children.length > 0 ? lines.trunk : NO_TRUNK) + name);
  }
  for (const child of children) {
    const isLast = child === children.at(-1);
    shell.print(indent + (isLast ? lines.last : lines.branch) + child.name);
    if (shell.machine.service("hostDrives").isLink(child.path)) continue;
    shell.reporting(() => draw(shell, child.path, indent + (isLast ? NO_TRUNK : lines.trunk), switches));
  }
  return children.length > 0;
}

function run(shell: Shell, tail: string): void {
  const { directories } = shell, { names: [name = ""], switches } = parseArguments(tail, 0, 1, ["F", "A"]);
  const drive = directories.driveOf(name), { label, serial } = readVolume(shell, drive);
  const path = `${drive}:${asStored(directories, name).replace(/^.:/, "") || "."}`;
  shell.print(`Directory PATH listing${label ? ` for Volume ${label}` : ""}`);
  if (serial) shell.print(`Volume Serial Number is ${serial}`);
  shell.print(shownPath(path));
  if (!directories.isDirectory(path)) throw new CommandError(`Invalid path - ${name}`);
  if (!draw(shell, path, "", switches)) shell.print("No sub-directories exist\r\n");
}

export const tree: ExternalCommand = {
  help: ["Draws the directories below one.", "[path] [/F] [/A]", "/F  With their files.    /A  In ASCII."],
  run,
};
