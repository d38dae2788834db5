/** Moves that the host's rename cannot make: across file systems, and of a directory in overlayfs's lower layer. */
import * as host from "../../host/files.ts";
import { closeDescriptor } from "../../host/descriptors.ts";
import { type FileStatus, Open } from "../../host/files.ts";
import { Errno } from "../../host/libc.ts";
import { applyMetadata, readMetadata } from "../../host/metadata.ts";
import { joinPath, splitPath, type Volume, withDescriptor } from "./volume.ts";

const COPY_CHUNK = 1 << 18;
const PRIVATE_FILE = 0o600, PRIVATE_DIRECTORY = 0o700;

export function remove(volume: Volume, path: string, kind: "file" | "directory"): number {
  return volume.change(path, (directory, name) => host.removeAt(directory, name, kind));
}

export function readLink(volume: Volume, path: string): string | number {
  let text: string | number = -Errno.EINVAL;
  const result = volume.change(path, (directory, name) => {
    text = host.readLinkAt(directory, name);
    return 0;
  });
  return result < 0 ? result : text;
}

export function makeLink(volume: Volume, path: string, text: string): number {
  return volume.change(path, (directory, name) => host.makeLinkAt(directory, name, text));
}

/** Gives `target` the contents and time of `source`, on the disk. Nothing is cut off before all is written. */
export function copyContents(source: number, target: number): number {
  const buffer = new Uint8Array(COPY_CHUNK), status = host.statusOf(source);
  if (typeof status === "number") return status;
  let position = 0;
  for (let count; (count = host.readFileAt(source, buffer, position)) !== 0; position += count) {
    if (count < 0) return count;
    const written = host.writeFileAt(target, buffer.subarray(0, count), position);
    if (written !== count) return written < 0 ? written : -Errno.ENOSPC;
  }
  const result = host.resizeFile(target, position) || host.syncFile(target);
  host.setFileTimes(target, { modified: status.modified });
  return result === -Errno.EINVAL ? 0 : result;
}

/** Closes a file that was written. Network file systems tell of a full disk only then. */
export function closeWritten(fd: number, result: number): number {
  const closed = closeDescriptor(fd);
  return result < 0 || closed === -Errno.EINTR ? result : closed;
}

/** Makes a new file just like an open one, or leaves none. */
export function copyFile(source: number, status: FileStatus, volume: Volume, to: string): number {
  const target = volume.open(to, Open.WRITE | Open.CREATE | Open.EXCLUSIVE, PRIVATE_FILE);
  if (target < 0) return target;
  const copied = copyContents(source, target);
  applyMetadata(target, readMetadata(source, status));
  const result = closeWritten(target, copied);
  if (result < 0) remove(volume, to, "file");
  return result;
}

function moveFile(volume: Volume, from: string, to: string, status: FileStatus): number {
  const text = status.isLink ? readLink(volume, from) : undefined;
  const copied = typeof text === "string" ? makeLink(volume, to, text) : text ??
    withDescriptor(volume.open(from, Open.READ), (source) => copyFile(source, status, volume, to));
  if (copied < 0) return copied;
  const result = remove(volume, from, "file");
  if (result < 0) remove(volume, to, "file");
  return result;
}

/** Entry by entry. After a failure, what was moved goes back. */
function moveDirectory(volume: Volume, from: string, to: string, status: FileStatus): number {
  const source = withDescriptor(
    volume.open(from, Open.DIRECTORY),
    (fd) => ({ names: host.readDirectory(fd), metadata: readMetadata(fd, status) }),
  );
  if (typeof source === "number") return source;
  if (typeof source.names === "number") return source.names;
  let result = volume.change(
    to,
    (directory, name) => host.makeDirectoryAt(directory, name, PRIVATE_DIRECTORY),
  );
  if (result < 0) return result;
  const moved: string[] = [];
  for (const name of source.names) {
    if ((result = move(volume, joinPath(from, name), joinPath(to, name))) < 0) break;
    moved.push(name);
  }
  result ||= remove(volume, from, "directory");
  if (result < 0) {
    for (const name of moved) move(volume, joinPath(to, name), joinPath(from, name));
    remove(volume, to, "directory");
    return result;
  }
  withDescriptor(volume.open(to, Open.DIRECTORY), (fd) => {
    applyMetadata(fd, source.metadata);
    host.setFileTimes(fd, { modified: status.modified });
  });
  return 0;
}

/** Renames, or else does what `mv` would. It never replaces anything. */
export function move(volume: Volume, from: string, to: string): number {
  const result = volume.change(
    from,
    (fromDirectory, fromName) =>
      volume.change(to, (toDirectory, toName) => host.renameAt(fromDirectory, fromName, toDirectory, toName)),
  );
  if (result !== -Errno.EXDEV) return result;
  const status = volume.linkStatus(from);
  if (typeof status === "number") return status;
  if (status.kind === "file" || status.isLink) return moveFile(volume, from, to, status);
  // Programs take error 17 as their cue to copy a tree themselves; overlayfs gives it within one file system.
  const parent = volume.status(splitPath(to)[0]);
  const isOverlay = status.kind === "directory" && typeof parent !== "number" &&
    parent.device === status.device;
  return isOverlay && !to.startsWith(from + "/") ? moveDirectory(volume, from, to, status) : result;
}
