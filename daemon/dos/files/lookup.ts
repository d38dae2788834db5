/** Between the names that DOS uses and those in a host directory. */
import type { CodePage } from "../../console/codepage.ts";
import type { FileStatus } from "../../host/files.ts";
import { alias, fold, isShortName } from "./names.ts";
import { joinPath, type Volume } from "./volume.ts";

export interface Found {
  /** The host's name. */
  readonly name: string;
  readonly status: FileStatus;
}

function probe(volume: Volume, directory: string, name: string): Found | undefined {
  const status = volume.status(joinPath(directory, name));
  return typeof status === "number" ? undefined : { name, status };
}

/** Finds a name in any case, or an alias. The usual spellings are tried without reading the directory. */
export function lookUp(volume: Volume, directory: string, name: string): Found | undefined {
  const upper = fold(name), lower = name.toLowerCase();
  const found = probe(volume, directory, name) ??
    (upper === name ? undefined : probe(volume, directory, upper)) ??
    (lower === name ? undefined : probe(volume, directory, lower));
  if (found) return found;
  const listing = volume.listing(directory);
  const match = typeof listing === "number" ? undefined : listing.find(name);
  return match === undefined ? undefined : probe(volume, directory, match);
}

/** The folded 8.3 name of a host name. */
export function shortNameOf(volume: Volume, directory: string, name: string, page: CodePage): string {
  const upper = fold(name), fits = isShortName(name, page);
  if (fits && (upper === name || (name === name.toLowerCase() && !probe(volume, directory, upper)))) {
    return upper;
  }
  const listing = volume.listing(directory);
  return typeof listing !== "number" ? listing.shortName(name) : fits ? upper : alias(name);
}
