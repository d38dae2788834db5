/** Making, removing and renaming files and directories. */
import * as host from "../../host/files.ts";
import { Open } from "../../host/files.ts";
import { Errno } from "../../host/libc.ts";
import { Errors, must } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { isReadOnly } from "./attributes.ts";
import type { Drive } from "./drives.ts";
import type { ExistingPlace, Place } from "./paths.ts";
import type { DirectoryEntry } from "./search.ts";
import { isDeniedByOthers } from "./sharing.ts";
import { withDescriptor } from "./volume.ts";

export function placeOfEntry(
  drive: Drive,
  directory: readonly string[],
  { name, status }: DirectoryEntry,
): ExistingPlace {
  const names = [...directory, name];
  return { drive, names, path: names.join("/"), status };
}

function checkNotInUse({ drive, path, status }: ExistingPlace): void {
  if (status.kind !== "file") return;
  if (withDescriptor(drive.volume.open(path, Open.NON_BLOCKING), isDeniedByOthers) === true) {
    throw Errors.sharingViolation;
  }
}

function holdsCurrentDirectory({ drive, names }: Place): boolean {
  return names.every((name, i) => drive.directory[i]?.host === name);
}

export function makeDirectory({ machine }: Kernel, { drive, path, status }: Place): void {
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

export function removeDirectory(place: Place): void {
  if (place.status?.kind !== "directory") throw Errors.pathNotFound;
  if (place.names.length === 0) throw Errors.accessDenied;
  if (holdsCurrentDirectory(place) && place.names.length === place.drive.directory.length) {
    throw Errors.currentDirectory;
  }
  const result = place.drive.volume.change(
    place.path,
    (directory, name) => host.removeAt(directory, name, "directory"),
  );
  if (result === -Errno.ENOTDIR) throw Errors.accessDenied;
  must(result);
}

export function deleteFile(place: ExistingPlace): void {
  if (place.status.kind === "directory" || isReadOnly(place.status)) throw Errors.accessDenied;
  checkNotInUse(place);
  must(place.drive.volume.change(place.path, (directory, name) => host.removeAt(directory, name, "file")));
}

export function rename(from: ExistingPlace, to: Place): void {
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
  if (result === -Errno.EXDEV) throw Errors.notSameDevice;
  must(result);
}
