import { Errno } from "../host/libc.ts";

/** What INT 21h/59h says of an error besides its code. */
type Details = readonly [errorClass: number, action: number, locus: number];

/** Thrown by a call; the dispatcher turns it into the carry flag and AX. */
export class DosError extends Error {
  constructor(readonly code: number, message: string, readonly details: Details) {
    super(message);
  }
}

// Made once: programs probe for files all the time, and a stack trace is dear.
export const Errors = {
  invalidFunction: new DosError(1, "invalid function", [7, 4, 1]),
  fileNotFound: new DosError(2, "file not found", [8, 3, 2]),
  pathNotFound: new DosError(3, "path not found", [8, 3, 2]),
  tooManyOpenFiles: new DosError(4, "too many open files", [1, 4, 1]),
  accessDenied: new DosError(5, "access denied", [3, 3, 2]),
  invalidHandle: new DosError(6, "invalid handle", [7, 4, 1]),
  arenaDestroyed: new DosError(7, "memory control blocks destroyed", [7, 5, 5]),
  outOfMemory: new DosError(8, "not enough memory", [1, 4, 5]),
  invalidBlock: new DosError(9, "invalid memory block", [7, 4, 5]),
  badEnvironment: new DosError(10, "invalid environment", [7, 4, 5]),
  badFormat: new DosError(11, "invalid format", [9, 3, 1]),
  invalidAccess: new DosError(12, "invalid access mode", [7, 4, 1]),
  invalidData: new DosError(13, "invalid data", [9, 4, 1]),
  invalidDrive: new DosError(15, "invalid drive", [8, 3, 2]),
  currentDirectory: new DosError(16, "the current directory cannot be removed", [3, 3, 2]),
  notSameDevice: new DosError(17, "not the same device", [13, 3, 2]),
  noMoreFiles: new DosError(18, "no more files", [8, 3, 2]),
  writeProtected: new DosError(19, "write-protected", [11, 7, 2]),
  notReady: new DosError(21, "not ready", [5, 7, 1]),
  seekError: new DosError(25, "seek error", [11, 4, 2]),
  outOfPaper: new DosError(28, "out of paper", [2, 7, 4]),
  writeFault: new DosError(29, "write fault", [5, 4, 1]),
  readFault: new DosError(30, "read fault", [5, 4, 1]),
  generalFailure: new DosError(31, "general failure", [13, 4, 1]),
  sharingViolation: new DosError(32, "sharing violation", [10, 2, 2]),
  lockViolation: new DosError(33, "lock violation", [10, 2, 2]),
  tooManyLocks: new DosError(36, "too many locks", [1, 4, 5]),
  diskFull: new DosError(39, "disk full", [1, 4, 2]),
  fileExists: new DosError(80, "file exists", [12, 3, 2]),
  cannotMake: new DosError(82, "cannot make directory entry", [1, 4, 2]),
  failedByHandler: new DosError(83, "failed on INT 24h", [13, 4, 1]),
} as const;

/** The DOS error for a negative errno. */
export function hostError(result: number): DosError {
  switch (-result) {
    case Errno.ENOENT:
      return Errors.fileNotFound;
    case Errno.ENOTDIR:
    case Errno.ENAMETOOLONG:
    case Errno.ELOOP:
      return Errors.pathNotFound;
    case Errno.EMFILE:
    case Errno.ENFILE:
      return Errors.tooManyOpenFiles;
    case Errno.EBADF:
      return Errors.invalidHandle;
    case Errno.ENOMEM:
      return Errors.outOfMemory;
    case Errno.ENOSPC:
    case Errno.EDQUOT:
      return Errors.cannotMake;
    case Errno.ETXTBSY:
      return Errors.sharingViolation;
    case Errno.EIO:
      return Errors.generalFailure;
    default:
      return Errors.accessDenied;
  }
}

/** A host call's result, or its error as DOS's. */
export function must<T>(result: T | number): T extends number ? number : T;
export function must(result: number): number;
export function must(result: unknown): unknown {
  if (typeof result === "number" && result < 0) throw hostError(result);
  return result;
}

/** What a write returns. DOS tells of a full disk by a short count, not by an error. */
export function writtenCount(result: number): number {
  return result === -Errno.ENOSPC || result === -Errno.EDQUOT || result === -Errno.EFBIG ? 0 : must(result);
}

/** The result of `action`, or undefined if it ends in a DOS error. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof DosError) return undefined;
    throw error;
  }
}

/** Thrown out of a call when Ctrl-C has come; the dispatcher then calls INT 23h. */
export const BREAK: Error = new Error("Ctrl-C");
