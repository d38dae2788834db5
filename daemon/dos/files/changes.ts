/** Removing and renaming files and directories. */
import * as host from "../../host/files.ts";
import { Open } from "../../host/files.ts";
import { Errno } from "../../host/libc.ts";
import { Errors, must } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { isReadOnly } from "./attributes.ts";
import { isProgramName, refreshed } from "./creation.ts";
import type { Drive } from "./drives.ts";
import { recordStem } from "./made_names.ts";
import { closeWritten, copyContents, move, remove } from "./moves.ts";
import { NameClaims } from "./name_claims.ts";
import { fold } from "./names.ts";
import { type ExistingPath, type ResolvedPath, withLastName } from "./paths.ts";
import type { DirectoryEntry } from "./search.ts";
import { closeDeleted, requireNotInUse } from "./sharing/in_use.ts";
import { beforeDelete, beforeRename } from "./text/hooks.ts";
import { type Departed, Tunnel } from "./tunnel.ts";
import { withDescriptor } from "./volume.ts";

const ALL_READ = 0o444;

export function pathOfEntry(
  drive: Drive,
  directory: readonly string[],
  { name, status }: DirectoryEntry,
): ExistingPath {
  const names = [...directory, name];
  return { drive, names, path: names.join("/"), status };
}

function holdsCurrentDirectory({ drive, names }: ResolvedPath): boolean {
  return names.every((name, i) => drive.directory[i]?.host === name);
}

/** What is under a name that is to go, a link to nothing too, once no other command claims it. */
function leaving(kernel: Kernel, asked: ResolvedPath): ExistingPath {
  const claims = kernel.part(NameClaims);
  const resolved = asked.status && claims.take(asked, "remove") ? refreshed(asked) : asked;
  const status = resolved.status ?? resolved.danglingLink;
  if (status) return { ...resolved, status };
  claims.release(asked);
  throw Errors.fileNotFound;
}

/** A symbolic link to a directory goes without its contents. */
export function removeDirectory(resolved: ResolvedPath): void {
  const { drive, names, path, status } = resolved;
  if (!status) throw Errors.pathNotFound;
  if (status.kind !== "directory" || names.length === 0) throw Errors.accessDenied;
  if (holdsCurrentDirectory(resolved) && names.length === drive.directory.length) {
    throw Errors.currentDirectory;
  }
  must(remove(drive.volume, path, status.isLink ? "file" : "directory"));
}

export function deleteEntry(kernel: Kernel, resolved: ResolvedPath): void {
  const file = leaving(kernel, resolved), { drive: { volume }, path, status } = file;
  if (!status.isLink && (status.kind === "directory" || isReadOnly(status))) throw Errors.accessDenied;
  requireNotInUse(kernel, file);
  beforeDelete(kernel, file);
  must(kernel.part(Tunnel).depart(file, undefined, () => remove(volume, path, "file")));
  kernel.part(NameClaims).release(file);
  if (!status.isLink) closeDeleted(kernel, status);
}

/** Puts a file's contents into the target of the link that it replaces; undefined if there is none. */
function moveThroughLink(kernel: Kernel, from: ExistingPath, to: ResolvedPath, departed: Departed) {
  const { volume } = from.drive, target = kernel.part(Tunnel).reopenLink(to, departed);
  if (target === undefined) return undefined;
  const copied = withDescriptor(volume.open(from.path, Open.READ), (source) => copyContents(source, target));
  return closeWritten(target, copied) || remove(volume, from.path, "file");
}

/** Gives a renamed file what it would have had if it had been created under its new name. */
function settleIn(
  kernel: Kernel,
  from: ExistingPath,
  to: ResolvedPath,
  isMade: boolean,
  departed?: Departed,
): void {
  const tunnel = kernel.part(Tunnel), { mode } = from.status;
  const becomesProgram = isMade && isProgramName(to.path) && !isProgramName(from.path);
  if (isMade && !departed) tunnel.noteMade(to);
  if (!departed && !becomesProgram && !to.madeAs) return;
  withDescriptor(to.drive.volume.open(to.path, Open.NON_BLOCKING), (fd) => {
    if (to.madeAs) recordStem(fd, to.madeAs);
    if (departed) tunnel.inherit(fd, departed, isReadOnly(from.status));
    // Each execute bit is two below its read bit.
    else if (becomesProgram) host.setFileMode(fd, mode | (mode & ALL_READ) >> 2);
  });
}

function renameFile(kernel: Kernel, from: ExistingPath, asked: ResolvedPath, spelled?: string): number {
  const tunnel = kernel.part(Tunnel), predecessor = tunnel.predecessor(asked), isMade = tunnel.isMade(from);
  // A file that comes back to its own name, or the target of the link that was there, replaces nothing.
  // A new file may well have the inode of one that was just deleted.
  const isBack = !isMade && predecessor !== undefined && host.isSameFile(predecessor.status, from.status);
  const isRespelled = isBack && spelled !== undefined && fold(spelled) === fold(predecessor.name);
  const to = isRespelled ? withLastName(asked, spelled) : asked;
  // A private file that becomes its own backup must not be opened up by the last backup's mode.
  const wouldExpose = !isMade && predecessor &&
    (predecessor.status.mode & ~from.status.mode & ALL_READ) !== 0;
  const departed = isBack || wouldExpose || from.status.isLink ? undefined : predecessor;
  beforeRename(kernel, from, to);
  return tunnel.depart(from, to, () => {
    let result = departed && moveThroughLink(kernel, from, to, departed);
    if (result === undefined) {
      result = move(from.drive.volume, from.path, to.path);
      if (result === 0 && !from.status.isLink) settleIn(kernel, from, to, isMade, departed);
    }
    if (result === 0) tunnel.forget(to);
    return result;
  });
}

/** Where case is ignored, the host takes the new spelling for a name that exists, or does nothing. */
export function changeCase(kernel: Kernel, from: ExistingPath, to: ResolvedPath): void {
  const { volume } = from.drive, other = volume.linkStatus(to.path);
  requireNotInUse(kernel, from);
  if (typeof other === "number") return void must(move(volume, from.path, to.path));
  const detour = `${from.path}.${crypto.randomUUID().slice(0, 8)}`;
  must(move(volume, from.path, detour));
  const result = move(volume, detour, to.path);
  if (result < 0) move(volume, detour, from.path);
  must(result);
}

/** A file that is renamed back to its old name takes the case of `spelled`, if that is given. */
export function renameEntry(
  kernel: Kernel,
  source: ResolvedPath,
  target: ResolvedPath,
  spelled?: string,
): void {
  const from = leaving(kernel, source), claims = kernel.part(NameClaims);
  if (from.drive !== target.drive) throw Errors.notSameDevice;
  const isFile = from.status.kind === "file";
  const to = isFile && claims.take(target, target.status ? "update" : "make") ? refreshed(target) : target;
  if (to.status || holdsCurrentDirectory(from)) throw Errors.accessDenied;
  requireNotInUse(kernel, from);
  const result = isFile ? renameFile(kernel, from, to, spelled) : move(from.drive.volume, from.path, to.path);
  if (result === -Errno.EXDEV) throw Errors.notSameDevice;
  must(result);
  claims.release(from);
}
