/** DOS attributes on host files: read-only is the mode, and hidden, system and archive are stored beside it. */
import { type FileStatus, Open, setFileMode } from "../../host/files.ts";
import { Errors, must } from "../errors.ts";
import { Attribute } from "../structures.ts";
import { NOT_ALLOWED } from "./open_file.ts";
import type { ExistingPath } from "./paths.ts";
import { impliedAttributes, parseAttributes, storeAttributes, storedBits } from "./stored_attributes.ts";
import { type Volume, withDescriptor } from "./volume.ts";

const SETTABLE = Attribute.READ_ONLY | Attribute.HIDDEN | Attribute.SYSTEM | Attribute.ARCHIVE;
const OWNER_WRITE = 0o200, ALL_WRITE = 0o222;

export function isReadOnly(status: FileStatus): boolean {
  return status.kind === "file" && (status.mode & ALL_WRITE) === 0;
}

/** The attributes of a file with none stored. */
export function plainAttributes(path: string, status: FileStatus): number {
  return (status.kind === "directory" ? Attribute.DIRECTORY : 0) |
    (isReadOnly(status) ? Attribute.READ_ONLY : 0) | impliedAttributes(path, status);
}

export function attributesOf(volume: Volume, path: string, status: FileStatus): number {
  const plain = plainAttributes(path, status),
    stored = parseAttributes(volume.storedAttributes(path), status);
  return stored === undefined ? plain : (plain & ~storedBits(status)) | stored;
}

/** Opens a file or directory in order to change its attributes or times. */
export function changeMetadata({ drive, path, status }: ExistingPath, action: (fd: number) => number): void {
  if (status.kind === "other") throw Errors.accessDenied;
  must(withDescriptor(drive.volume.open(path, Open.NON_BLOCKING | Open.NO_TERMINAL), (fd) => {
    if (drive.volume.protects(fd)) throw Errors.accessDenied;
    return action(fd);
  }));
}

export function requireSettable(attributes: number): void {
  if (attributes & 0xff & ~SETTABLE) throw NOT_ALLOWED;
}

export function setAttributes(resolved: ExistingPath, attributes: number, umask: number): void {
  const { status, path } = resolved;
  const isDirectory = status.kind === "directory";
  requireSettable(isDirectory ? attributes & ~Attribute.DIRECTORY : attributes);
  const changed = attributes ^ attributesOf(resolved.drive.volume, path, status);
  changeMetadata(resolved, (fd) => {
    if (!(changed & SETTABLE)) return 0;
    // Only a writable file takes extended attributes.
    if (isReadOnly(status)) must(setFileMode(fd, status.mode | OWNER_WRITE | (ALL_WRITE & ~umask)));
    if (changed & storedBits(status)) storeAttributes(fd, path, status, attributes);
    return attributes & Attribute.READ_ONLY && !isDirectory ? setFileMode(fd, status.mode & ~ALL_WRITE) : 0;
  });
}
