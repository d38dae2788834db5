/** Names that a program makes from an alias's stem, in commands that were never given that alias. */
import { Open, readExtendedAttribute, writeExtendedAttribute } from "../../host/files.ts";
import { cString } from "../../host/text.ts";
import { aliasPrefix, extensionOf, fold, stemOf } from "./names.ts";
import { joinPath, type Volume, withDescriptor } from "./volume.ts";

/** Holds the stem under which a program made a file: HELL~DIU on hello_world.obj. */
export const MADE_AS = "user.dosd.stem";
const MADE_AS_NAME = cString(MADE_AS);

/** Where the file system has no extended attributes, only a file of the same stem beside it helps. */
export function recordStem(fd: number, name: string): void {
  writeExtendedAttribute(fd, MADE_AS_NAME, stemOf(fold(name)));
}

/** The long stem for a name's stem: that of a file with such an alias, or of one that was made under it. */
export function stemInDirectory(volume: Volume, directory: string, name: string): string | undefined {
  const listing = volume.listing(directory);
  if (typeof listing === "number") return undefined;
  const stem = stemOf(fold(name)), namesakes = listing.withAliasStem(stem);
  if (namesakes.length > 0 && namesakes.every((other) => stemOf(other) === stemOf(namesakes[0]))) {
    return listing.twins(namesakes[0]).length === 1 ? stemOf(namesakes[0]) : undefined;
  }
  const [prefix, hash] = stem.split("~"), extension = extensionOf(fold(name));
  for (const other of listing.names) {
    if (extensionOf(fold(other)) !== extension || aliasPrefix(other, hash.length) !== prefix) continue;
    if (recordedStem(volume, joinPath(directory, other)) === stem) return stemOf(other);
  }
}

function recordedStem(volume: Volume, path: string): string | number | undefined {
  const status = volume.status(path);
  if (typeof status === "number" || status.kind !== "file") return undefined;
  return withDescriptor(
    volume.open(path, Open.NON_BLOCKING),
    (fd) => readExtendedAttribute(fd, MADE_AS_NAME),
  );
}
