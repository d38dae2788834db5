/** Hidden, system and archive, which the host has no bits for: they are kept in an extended attribute. */
import { type FileStatus, readExtendedAttribute, writeExtendedAttribute } from "../../host/files.ts";
import { Attribute } from "../structures.ts";
import { DOS_ATTRIBUTES } from "./volume.ts";

const CONCEALING = Attribute.HIDDEN | Attribute.SYSTEM;

/** A directory's read-only is among them, because in DOS it forbids nothing. */
export function storedBits(status: FileStatus): number {
  return CONCEALING | Attribute.ARCHIVE | (status.kind === "directory" ? Attribute.READ_ONLY : 0);
}

/** The ones that a file has when none are stored. A name that starts with a dot is hidden. */
export function impliedAttributes(path: string, status: FileStatus): number {
  return (status.kind === "directory" ? 0 : Attribute.ARCHIVE) |
    (path[path.lastIndexOf("/") + 1] === "." ? Attribute.HIDDEN : 0);
}

export function parseAttributes(stored: string | undefined, status: FileStatus): number | undefined {
  return stored?.startsWith("0x") ? parseInt(stored, 16) & storedBits(status) : undefined;
}

function storedOn(fd: number, status: FileStatus): number | undefined {
  return parseAttributes(readExtendedAttribute(fd, DOS_ATTRIBUTES), status);
}

/** A file that was made hidden or system can be created anew only as such. */
export function isProtectedFromCreate(
  fd: number,
  path: string,
  status: FileStatus,
  attributes: number,
): boolean {
  return ((storedOn(fd, status) ?? 0) & CONCEALING & ~attributes & ~impliedAttributes(path, status)) !== 0;
}

/** Where the file system has no extended attributes, only read-only lasts. */
export function storeAttributes(fd: number, path: string, status: FileStatus, attributes: number): void {
  const wanted = attributes & storedBits(status), isImplied = wanted === impliedAttributes(path, status);
  writeExtendedAttribute(fd, DOS_ATTRIBUTES, isImplied ? undefined : `0x${wanted.toString(16)}`);
}

/** A file that is created anew has just the attributes that are asked for, and archive. */
export function resetAttributes(fd: number, path: string, status: FileStatus, attributes: number): void {
  const implied = impliedAttributes(path, status), wanted = (attributes | implied) & storedBits(status);
  const present = storedOn(fd, status) ?? implied;
  if (present !== wanted) storeAttributes(fd, path, status, wanted);
}

/** Every change to a file sets it, so that backup programs find the file. */
export function setArchiveBit(fd: number, path: string, status: FileStatus): void {
  const stored = storedOn(fd, status);
  if (stored === undefined || stored & Attribute.ARCHIVE) return;
  storeAttributes(fd, path, status, stored | Attribute.ARCHIVE);
}
