/** INT 21h/5Ch's locks as host locks. DOS's are all exclusive, and binding on reads and writes. */
import { lockInTheWay, setLock } from "../../../host/file_locks.ts";
import { Errno } from "../../../host/libc.ts";
import { Errors } from "../../errors.ts";
import { isMark, Marks, marksOfOthers } from "./marks.ts";

const REGIONS_END = 2 ** 32;

export function isLockedAgainstWriting(fd: number, start: number, length: number): boolean {
  return lockInTheWay(fd, "exclusive", start, length) !== undefined;
}

/** A host program's read lock lets others read; that of a DOS program with a handle for reading does not. */
export function isLockedAgainstReading(fd: number, start: number, length: number): boolean {
  if (!isLockedAgainstWriting(fd, start, length)) return false;
  if (lockInTheWay(fd, "shared", start, length)) return true;
  // A mark that a lock on the whole file hides is not worth a search for each read: nobody can write there.
  const lock = lockInTheWay(fd, "exclusive", Marks.READERS_RECORDS + start, length);
  return lock !== undefined && isMark(lock);
}

/** The regions that one open file has locked. */
export class RecordLocks {
  readonly #lengths = new Map<number, number>();
  /** The host gives a descriptor that cannot write only shared locks. */
  #isReader = false;

  constructor(private readonly fd: number) {}

  /** False if any of the region is locked already. */
  lock(start: number, length: number, limit: number): boolean {
    if (length === 0 || start + length > REGIONS_END) throw Errors.lockViolation;
    if (this.#lengths.size >= limit) throw Errors.tooManyLocks;
    for (const [other, size] of this.#lengths) {
      if (start < other + size && other < start + length) return false;
    }
    let result = setLock(this.fd, "exclusive", start, length);
    if (result === -Errno.EBADF) result = this.#lockAsReader(start, length);
    if (result === -Errno.EAGAIN || result === -Errno.EACCES) return false;
    if (result < 0) throw Errors.tooManyLocks;
    this.#lengths.set(start, length);
    return true;
  }

  /** The region must be just as it was locked. */
  unlock(start: number, length: number): void {
    if (this.#lengths.get(start) !== length) throw Errors.lockViolation;
    this.#lengths.delete(start);
    this.#release(start, length);
  }

  #lockAsReader(start: number, length: number): number {
    this.#isReader = true;
    const mark = Marks.READERS_RECORDS + start;
    let result = setLock(this.fd, "shared", start, length) || setLock(this.fd, "shared", mark, length);
    if (result === 0 && marksOfOthers(this.fd)(mark, length)) result = -Errno.EAGAIN;
    if (result < 0) this.#release(start, length);
    return result;
  }

  #release(start: number, length: number): void {
    if (this.#isReader) setLock(this.fd, "none", Marks.READERS_RECORDS + start, length);
    setLock(this.fd, "none", start, length);
  }
}
