/** Between the names that DOS uses and those in a host directory. */
import type { CodePage } from "../../console/codepage.ts";
import type { FileStatus } from "../../host/files.ts";
import { Errno } from "../../host/libc.ts";
import { alias, fold, isShortName } from "./names.ts";
import { joinPath, type Volume } from "./volume.ts";

const CASE_BIT = 0x20;

export interface Found {
  /** The host's name. */
  readonly name: string;
  readonly status: FileStatus;
  /** A symbolic link to nothing, which `status` describes. */
  readonly dangles?: boolean;
}

/** The entry with exactly this name, on a file system that minds case. */
export function probe(volume: Volume, directory: string, name: string): Found | undefined {
  const path = joinPath(directory, name), status = volume.status(path);
  if (typeof status !== "number") return { name, status };
  const link = status === -Errno.ELOOP ? volume.linkStatus(path) : status;
  return typeof link !== "number" && link.isLink ? { name, status: link, dangles: true } : undefined;
}

/** FAT, exFAT, CIFS and WSL's drives answer to any case, so that a successful probe proves no spelling. */
function isProvedSpelling(volume: Volume, directory: string, name: string): boolean {
  if (volume.caseSensitive.has(directory)) return true;
  const at = name.search(/[a-z]/i);
  if (at < 0) return name.toLowerCase() === name.toUpperCase();
  const otherCase = String.fromCharCode(name.charCodeAt(at) ^ CASE_BIT);
  if (probe(volume, directory, name.slice(0, at) + otherCase + name.slice(at + 1))) return false;
  volume.caseSensitive.add(directory);
  return true;
}

/** Finds a name in any case, or an alias. The usual spellings are tried without reading the directory. */
export function lookUp(volume: Volume, directory: string, name: string): Found | undefined {
  const upper = fold(name), lower = name.toLowerCase(), known = volume.knownListing(directory);
  if (known) {
    const listed = known.find(name);
    if (listed === undefined && known.complete && !name.includes("~")) return undefined;
    const found = probe(volume, directory, listed ?? lower);
    if (listed !== undefined || !found) return found;
  }
  const guess = probe(volume, directory, name) ??
    (upper === name ? undefined : probe(volume, directory, upper)) ??
    (lower === name ? undefined : probe(volume, directory, lower));
  if (guess && isProvedSpelling(volume, directory, guess.name)) return guess;
  let listing = volume.listing(directory);
  // Such file systems do not all keep a directory's change time.
  if (guess && typeof listing !== "number" && !listing.find(name)) listing = volume.listing(directory, true);
  if (typeof listing === "number") return guess;
  const match = listing.find(name);
  // FAT answers to its own aliases too. Any other name that is not listed is one that FUSE still remembers.
  if (match === undefined) return name.includes("~") ? guess : undefined;
  return match === guess?.name ? guess : probe(volume, directory, match);
}

/** The folded 8.3 name of a host name, which need not exist. */
export function shortNameOf(volume: Volume, directory: string, name: string, page: CodePage): string {
  const upper = fold(name), fits = isShortName(name, page);
  const isLowerCase = name === upper.toLowerCase();
  if (fits && (upper === name || (isLowerCase && !probe(volume, directory, upper)))) return upper;
  const listing = volume.listing(directory);
  if (typeof listing === "number") return fits ? upper : alias(name);
  const isMisspelled = !listing.names.has(name) && probe(volume, directory, name) !== undefined;
  return listing.shortName((isMisspelled && listing.find(name)) || name);
}
