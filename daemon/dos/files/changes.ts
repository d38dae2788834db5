/** Making, removing and renaming files and directories. */
import * as host from "../../host/files.ts";
import { type FileStatus, Open } from "../../host/files.ts";
import { Errno } from "../../host/libc.ts";
import { Errors, must } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { isReadOnly } from "./attributes.ts";
import type { Drive } from "./drives.ts";
import type { ExistingPath, ResolvedPath } from "./paths.ts";
import type { DirectoryEntry } from "./search.ts";
import { isDeniedByOthers } from "./sharing.ts";
import { withDescriptor } from "./volume.ts";

const COPY_CHUNK = 1 << 18;

export function placeOfEntry(
  drive: Drive,
  directory: readonly string[],
  { name, status }: DirectoryEntry,
): ExistingPath {
  const names = [...directory, name];
  return { drive, names, path: names.join("/"), status };
}

function checkNotInUse({ drive, path, status }: ExistingPath): void {
  if (status.kind !== "file") return;
  if (withDescriptor(drive.volume.open(path, Open.NON_BLOCKING), isDeniedByOthers) === true) {
    throw Errors.sharingViolation;
  }
}

function remove({ drive, path }: ResolvedPath, kind: "file" | "directory"): number {
  return drive.volume.change(path, (directory, name) => host.removeAt(directory, name, kind));
}

function holdsCurrentDirectory({ drive, names }: ResolvedPath): boolean {
  return names.every((name, i) => drive.directory[i]?.host === name);
}

export function makeDirectory({ machine }: Kernel, { drive, path, status }: ResolvedPath): void {
  if (status) throw Errors.accessDenied;
  const mode = 0o777 & ~machine.caller.umask;
  const result = drive.volume.change(path, (directory, name) => host.makeDirectoryAt(directory, name, mode));
  if (result === -Errno.ENOENT) throw Errors.pathNotFound;
  must(result);
  // The daemon's own umask may have taken bits away.
  withDescriptor(drive.volume.open(path, Open.DIRECTORY), (fd) => {
    const made = host.statusOf(fd);
    if (typeof made !== "number" && mode & ~made.mode) host.setFileMode(fd, made.mode | mode);
  });
}

export function removeDirectory(resolved: ResolvedPath): void {
  if (resolved.status?.kind !== "directory") throw Errors.pathNotFound;
  if (resolved.names.length === 0) throw Errors.accessDenied;
  if (holdsCurrentDirectory(resolved) && resolved.names.length === resolved.drive.directory.length) {
    throw Errors.currentDirectory;
  }
  const result = remove(resolved, "directory");
  if (result === -Errno.ENOTDIR) throw Errors.accessDenied;
  must(result);
}

export function deleteFile(resolved: ExistingPath): void {
  if (resolved.status.kind === "directory" || isReadOnly(resolved.status)) throw Errors.accessDenied;
  checkNotInUse(resolved);
  must(remove(resolved, "file"));
}

function copyContents(source: number, target: number, { mode, modified }: FileStatus): number {
  const buffer = new Uint8Array(COPY_CHUNK);
  for (
    let position = 0, count;
    (count = host.readFileAt(source, buffer, position)) !== 0;
    position += count
  ) {
    if (count < 0) return count;
    if (host.writeFileAt(target, buffer.subarray(0, count), position) !== count) return -Errno.ENOSPC;
  }
  host.setFileMode(target, mode & 0o777);
  host.setFileTimes(target, { modified });
  return 0;
}

/** One drive can span file systems, and a program that renames C:\TMP\X to a place on C: expects it to work. */
function moveAcrossFileSystems(from: ExistingPath, to: ResolvedPath): void {
  if (from.status.kind !== "file") throw Errors.notSameDevice;
  const { volume } = from.drive;
  const target = must(volume.open(to.path, Open.WRITE | Open.CREATE | Open.EXCLUSIVE, 0o600));
  const copied = withDescriptor(
    target,
    () =>
      withDescriptor(
        volume.open(from.path, Open.READ),
        (source) => copyContents(source, target, from.status),
      ),
  );
  const result = copied < 0 ? copied : remove(from, "file");
  if (result < 0) remove(to, "file");
  must(result);
}

export function rename(from: ExistingPath, to: ResolvedPath): void {
  if (from.drive !== to.drive) throw Errors.notSameDevice;
  if (to.status || holdsCurrentDirectory(from)) throw Errors.accessDenied;
  checkNotInUse(from);
  const { volume } = from.drive;
  const result = volume.change(
    from.path,
    (fromDirectory, fromName) =>
      volume.change(
        to.path,
        (toDirectory, toName) => host.renameAt(fromDirectory, fromName, toDirectory, toName),
      ),
  );
  if (result === -Errno.EXDEV) moveAcrossFileSystems(from, to);
  else must(result);
}
