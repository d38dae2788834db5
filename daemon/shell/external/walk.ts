import { Attribute } from "../../dos/structures.ts";
import { displayName, isDirectoryEntry, isDotEntry } from "../directories.ts";
import { joinPath } from "../paths.ts";
import type { Shell } from "../shell.ts";

export interface Subdirectory {
  name: string;
  longName: string;
  path: string;
}

/** The directories in one, and those with any of `attributes`. A symbolic link may lead anywhere, even back. */
export function subdirectories(
  { directories, machine }: Shell,
  directory: string,
  attributes: number,
  links: "with links" | "skip links",
): Subdirectory[] {
  return directories.list(joinPath(directory, "*"), attributes | Attribute.DIRECTORY)
    .filter((entry) => isDirectoryEntry(entry) && !isDotEntry(entry))
    .map((entry) => ({
      name: displayName(entry),
      longName: entry.longName,
      path: joinPath(directory, displayName(entry)),
    }))
    .filter(({ path }) => links === "with links" || !machine.service("hostDrives").isLink(path));
}
