/** What SHARE lets a program do to a file that is open already. */
import { type FileStatus, Open } from "../../../host/files.ts";
import { reportingViolations } from "../../devices/critical_error.ts";
import { Errors } from "../../errors.ts";
import type { Kernel } from "../../kernel.ts";
import { DiskFile } from "../disk_file.ts";
import { MAX_FILE_SIZE } from "../host_file.ts";
import { Access, canWrite, isCompatible, OpenFlag, Share } from "../open_mode.ts";
import type { ExistingPath } from "../paths.ts";
import { withDescriptor } from "../volume.ts";
import { isLockedAgainstWriting } from "./record_locks.ts";
import { waitFor, withRetries } from "./retries.ts";
import { claimMode, markMode, modesClash, modesOfOthers, unmarkMode } from "./share_modes.ts";

/** How long a command waits for another that may only be reading a file, as compilers in a build do. */
const PATIENCE_MS = 2000;

/** Many tools ask for reading and writing in compatibility mode though they only read: FCBs have no choice. */
function mayOnlyRead(mode: number): boolean {
  const share = mode & Share.MASK;
  if (share === Share.COMPATIBLE) return (mode & Access.MASK) !== Access.WRITE;
  return !canWrite(mode) && (share === Share.DENY_WRITE || share === Share.DENY_NONE);
}

/** `findClashes` gives the modes that are in the way. Waiting for the command's own files would be in vain. */
function outlast(kernel: Kernel, mayWait: () => boolean, findClashes: () => number[]): void {
  let clashes: number[] = [];
  const isFree = () => (clashes = findClashes()).length === 0;
  if (withRetries(kernel, isFree)) return;
  if (mayWait()) waitFor(kernel, PATIENCE_MS, () => isFree() || !clashes.every(mayOnlyRead));
  if (clashes.length > 0) throw Errors.sharingViolation;
}

/** Claims a mode for a descriptor that has just been opened. */
export function claimShareMode(kernel: Kernel, fd: number, status: FileStatus, mode: number): void {
  const mayWait = () =>
    mayOnlyRead(mode) && !kernel.hostFiles.opensOf(status).some((own) => modesClash(own.mode, mode));
  outlast(kernel, mayWait, () => claimMode(fd, mode));
}

/** Emptying a file is a write to all of it, in whatever mode it is opened. */
export function requireReplaceable(fd: number, mode: number): void {
  const writing = mode & ~Access.MASK | Access.WRITE;
  const isDenied = !canWrite(mode) && modesOfOthers(fd).some((other) => modesClash(writing, other));
  if (isDenied || isLockedAgainstWriting(fd, 0, MAX_FILE_SIZE)) throw Errors.sharingViolation;
}

/** The shell's input is in nobody's way, as a host shell's is not. */
function forbidsChanges(mode: number): boolean {
  return !(mode & OpenFlag.TOLERANT) || canWrite(mode);
}

function checkNotInUse(kernel: Kernel, fd: number, status: FileStatus): void {
  const opens = kernel.hostFiles.opensOf(status);
  const excused = opens.filter(({ mode, owner }) => isCompatible(mode) && owner === kernel.swapArea.psp);
  const mayWait = () => !opens.some((file) => !excused.includes(file) && forbidsChanges(file.mode));
  for (const file of excused) unmarkMode(file.fd, file.mode);
  try {
    outlast(kernel, mayWait, () => modesOfOthers(fd).filter(forbidsChanges));
  } finally {
    for (const file of excused) markMode(file.fd, file.mode);
  }
}

/**
 * Comes before a file is deleted, renamed or given new attributes. Nobody may have it open but the current
 * process itself, in compatibility mode.
 */
export function requireNotInUse(kernel: Kernel, { drive, path, status }: ExistingPath): void {
  if (status.kind !== "file") return;
  const check = (fd: number) => checkNotInUse(kernel, fd, status);
  reportingViolations(
    kernel,
    () => drive.index,
    () => withDescriptor(drive.volume.open(path, Open.NON_BLOCKING), check),
  );
}

/** As in DOS, a file that its own process has deleted is closed, so that no write to it seems to succeed. */
export function closeDeleted({ files, hostFiles }: Kernel, status: FileStatus): void {
  const opens = hostFiles.opensOf(status).filter(({ mode }) => isCompatible(mode));
  if (opens.length > 0) files.closeHandlesOf((file) => file instanceof DiskFile && opens.includes(file.file));
}
