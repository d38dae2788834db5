/** SHARE's open modes and record locks as host locks, so that they hold between all threads and daemons. */
import { isLockedByOthers, setLock } from "../../host/file_locks.ts";
import { Errno } from "../../host/libc.ts";
import { Errors } from "../errors.ts";

export const Access = { READ: 0, WRITE: 1, READ_WRITE: 2, MASK: 3 } as const;
export const Share = {
  COMPATIBLE: 0x00,
  DENY_ALL: 0x10,
  DENY_WRITE: 0x20,
  DENY_READ: 0x30,
  DENY_NONE: 0x40,
  MASK: 0x70,
} as const;

/**
 * Four bytes far past any DOS file say what its openers do and deny. In this order, each mode's marks and
 * the marks that it cannot live with take few calls.
 */
const MARKS = 2 ** 40;
const READS = 1, WRITES = 2, DENIES_READ = 4, DENIES_WRITE = 8;
const MAX_LOCKS = 4096;

/** Calls `action` for each run of marks until it returns true. */
function someRun(marks: number, action: (start: number, length: number) => boolean): boolean {
  for (let bit = 0, length = 0; bit <= 4; bit++) {
    if (marks & (1 << bit)) length++;
    else if (length > 0 && action(MARKS + bit - length, length)) return true;
    else length = 0;
  }
  return false;
}

/** Claims an open mode for a descriptor; false, with nothing claimed, if another opener is in the way. */
export function claimShareMode(fd: number, mode: number): boolean {
  const access = mode & Access.MASK, share = mode & Share.MASK;
  const uses = (access === Access.WRITE ? 0 : READS) | (access === Access.READ ? 0 : WRITES);
  const denies = (share === Share.DENY_ALL || share === Share.DENY_READ ? DENIES_READ : 0) |
    (share === Share.DENY_ALL || share === Share.DENY_WRITE ? DENIES_WRITE : 0);
  // Marking before looking means that of two who race, at most one wins.
  someRun(uses | denies, (start, length) => setLock(fd, "shared", start, length) < 0);
  if (!someRun((uses << 2) | (denies >> 2), (start, length) => isLockedByOthers(fd, start, length))) {
    return true;
  }
  setLock(fd, "none", MARKS, 4);
  return false;
}

/** Whether a DOS program has the file open in a mode that denies something. */
export function isDeniedByOthers(fd: number): boolean {
  return isLockedByOthers(fd, MARKS + 2, 2);
}

/** The regions that one open file has locked. */
export class RecordLocks {
  readonly #lengths = new Map<number, number>();

  constructor(private readonly fd: number) {}

  /** False if any of the region is locked already. */
  lock(start: number, length: number): boolean {
    if (length === 0) return true;
    if (this.#lengths.size >= MAX_LOCKS) throw Errors.tooManyLocks;
    for (const [other, size] of this.#lengths) {
      if (start < other + size && other < start + length) return false;
    }
    let result = setLock(this.fd, "exclusive", start, length);
    if (result === -Errno.EBADF) result = this.#lockForReader(start, length);
    if (result === -Errno.EAGAIN || result === -Errno.EACCES) return false;
    if (result < 0) throw Errors.tooManyLocks;
    this.#lengths.set(start, length);
    return true;
  }

  /** The region must be just as it was locked. */
  unlock(start: number, length: number): void {
    if (length === 0) return;
    if (this.#lengths.get(start) !== length) throw Errors.lockViolation;
    this.#lengths.delete(start);
    setLock(this.fd, "none", start, length);
  }

  /** The host gives a reader only shared locks; DOS's are all exclusive. */
  #lockForReader(start: number, length: number): number {
    const result = setLock(this.fd, "shared", start, length);
    if (result < 0 || !isLockedByOthers(this.fd, start, length)) return result;
    setLock(this.fd, "none", start, length);
    return -Errno.EAGAIN;
  }
}
