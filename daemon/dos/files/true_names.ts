/** INT 21h/60h: the full path of a file that need not exist, and perhaps with wildcards. */
import { Errors } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { BARE_DEVICE, deviceNamed } from "./device_paths.ts";
import { driveLetter } from "./drives.ts";
import { dosUpper, hasWildcards, isMalformed, toDosUpper, truncated } from "./names.ts";
import { endsInSeparator, namesNothing, type NameStyle, type ParsedPath } from "./paths.ts";

/** The host names of as much of a path as exists. */
function existingNames({ paths }: Kernel, { drive, names }: ParsedPath): string[] {
  const hostNames: string[] = [];
  for (const name of names) {
    const step = drive.directory[hostNames.length];
    const isCurrent = step?.short === name && hostNames.every((host, i) => drive.directory[i].host === host);
    const host = isCurrent ? step.host : paths.find(drive, hostNames.join("/"), name, "short")?.name;
    if (host === undefined) break;
    hostNames.push(host);
  }
  return hostNames;
}

/**
 * Windows 98 gives all but the last name in capitals. Here a name keeps its case where the host would notice:
 * if the directory is yet to be made, or if the capitals would lead to another.
 */
function withUpperDirectories({ paths, page }: Kernel, { drive, names }: ParsedPath): string[] {
  const result = [...names], hostNames: string[] = [];
  for (const [index, name] of names.slice(0, -1).entries()) {
    const find = (spelling: string) => paths.find(drive, hostNames.join("/"), spelling, "long")?.name;
    const host = find(name), upper = page.toUnicode(toDosUpper(name, page));
    if (host === undefined) break;
    if (find(upper) === host) result[index] = upper;
    hostNames.push(host);
  }
  return result;
}

/** Cut to 8.3, with `*` spelled out as question marks. */
function missingName(name: string, isLast: boolean): string {
  if (isMalformed(name) || (!isLast && hasWildcards(name))) {
    throw isLast ? Errors.fileNotFound : Errors.pathNotFound;
  }
  const spell = (field: string, width: number) => field.replace(/\*.*/, "?".repeat(width)).slice(0, width);
  return truncated(name).split(".").map((field, i) => spell(field, i === 0 ? 8 : 3)).join(".");
}

/** A device's has a forward slash. */
export function trueName(kernel: Kernel, path: string, style: NameStyle): string {
  const { drives, page } = kernel, device = BARE_DEVICE.exec(path)?.[1];
  if (device && deviceNamed(kernel, path, style) !== undefined) {
    const letter = path[1] === ":" ? path[0].toUpperCase() : driveLetter(drives.current.index);
    return `${letter}:/${dosUpper(device.replace(/:$/, ""), page)}`;
  }
  if (namesNothing(path, style)) throw Errors.fileNotFound;
  const parsed = kernel.paths.parse(path), { drive, names } = parsed, root = `${driveLetter(drive.index)}:\\`;
  if (style === "long") return root + page.fromUnicode(withUpperDirectories(kernel, parsed).join("\\"));
  // The true name is the one behind SUBST's letter.
  if (names.length === 0) return drive.substitutes ?? root;
  const found = drives.steps(drive, existingNames(kernel, parsed));
  const shortNames = names.map((name, i) => found[i]?.short ?? missingName(name, i === names.length - 1));
  return (drive.substitutes?.replace(/\\?$/, "\\") ?? root) + toDosUpper(shortNames.join("\\"), page) +
    (endsInSeparator(path) ? "\\" : "");
}
