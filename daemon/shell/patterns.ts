/** Which files a name on a command line stands for. */
import { matchesFcbPattern, matchesLongPattern, toFcbName, truncated } from "../dos/files/names.ts";
import {
  type Directories,
  displayName,
  type Entry,
  isAliased,
  isDeviceEntry,
  isDotEntry,
} from "./directories.ts";
import { fillTemplate, hasWildcards, splitName, splitPath } from "./paths.ts";
import type { Shell } from "./shell.ts";
import { lower, upper } from "./text.ts";

/** Whether a pattern fits 8.3, where a star may stand for nothing. */
function isShortPattern(pattern: string): boolean {
  return /^[^ .]{0,8}(\.[^ .]{0,3})?$/.test(pattern.replaceAll("*", "")) && pattern[0] !== ".";
}

/** As in DOS 6, the two parts of a name are matched apart, so `TMP*` matches none with an extension. */
function matchesInParts(pattern: string, entry: Entry): boolean {
  // DOS ignores what follows a star, so that DEL *1.C deletes every .C file. Here it has to match.
  const isPlain = !/\*[^.*?]/.test(pattern);
  if (isPlain && (!isAliased(entry) || pattern.includes("~"))) {
    if (matchesFcbPattern(toFcbName(pattern), toFcbName(entry.shortName))) return true;
  }
  const [stemPattern, extensionPattern = ""] = splitName(pattern);
  const [stem, extension = ""] = splitName(upper(entry.longName));
  return matchesPart(stemPattern, stem) && matchesPart(extensionPattern, extension);
}

function matchesPart(pattern: string, part: string): boolean {
  // The search has compared the letters above 7Fh, whose case depends on the code page.
  const plain = (text: string) => text.replace(/[^\0-\x7f]/g, "\x80").replaceAll(".", "/");
  return matchesLongPattern(plain(pattern), plain(part));
}

/** The entries that a path matches, without "." and "..". `attributes` is as for `Directories.list`. */
export function matching(directories: Directories, path: string, attributes = 0): Entry[] {
  const [directory, name] = splitPath(path), pattern = upper(name);
  const inParts = hasWildcards(pattern) && isShortPattern(pattern);
  // The search itself does not match aliases against a pattern.
  const searched = inParts && /^[ -~]*~[ -~]*$/.test(pattern) ? `${directory}*` : path;
  return directories.list(searched, attributes).filter((entry) =>
    !isDotEntry(entry) && !isDeviceEntry(entry) && (!inParts || matchesInParts(pattern, entry))
  );
}

/** A program that created ABCDEFGHIJ.TXT got ABCDEFGH.TXT. This gives that file, unless the long name exists. */
export function asStored(directories: Directories, path: string): string {
  const cut = (text: string) => text.replace(/[^\\/:]+/g, (name) => name[0] === "." ? name : truncated(name));
  const exists = (text: string) =>
    hasWildcards(text) ? directories.list(text, 0, 1).length > 0 : directories.attributes(text) !== undefined;
  if (cut(path) === path || exists(path)) return path;
  const [, parent, separator, name] = /^(.*?)([\\/:]?)([^\\/:]*)$/s.exec(path)!;
  const directory = separator === ":" ? `${parent}:` : asStored(directories, parent) + separator;
  return exists(directory + cut(name)) && !exists(directory + name)
    ? directory + cut(name)
    : directory + name;
}

/** A batch file was written for a DOS that cut long names. A name that a user types is meant as it is. */
export function nameToChange({ inBatch, directories }: Shell, name: string): string {
  return inBatch ? asStored(directories, name) : name;
}

/** The name that a template gives. It keeps the file's case, unless the template is in DOS's capitals. */
export function newName(template: string, entry: Entry): string {
  const isInCapitals = template === upper(template) && template !== lower(template);
  return fillTemplate(template, isInCapitals ? displayName(entry) : entry.longName);
}

/** A path as DOS shows it: in capitals, but for its long names. */
export function shownPath(path: string): string {
  return path.replace(/[^\\/:]+/g, (name) => name[0] === "." || isShortPattern(name) ? upper(name) : name);
}
