/**
 * DOS programs tell each other what they do with a file by marks: shared host locks far past the end of any
 * DOS file. They hold between all threads and daemons, and go with their descriptor however a program ends.
 */
import { listOthersLocks, type Lock, lockInTheWay } from "../../../host/file_locks.ts";

export const FIRST_MARK = 2 ** 40;
const MARKS_END = 2 ** 42;

/** Where each kind of mark starts. */
export const Marks = {
  /** A byte for each open mode. */
  MODES: FIRST_MARK,
  /** Locked exclusively by a program that is looking for the end of the text to append to. */
  APPENDING: FIRST_MARK + 0x100,
  /** A copy of each record lock of a handle that can only read. */
  READERS_RECORDS: 2 * FIRST_MARK,
} as const;

export function isMark({ start, end }: Lock): boolean {
  return start >= FIRST_MARK && end <= MARKS_END;
}

/** Tells whether another open file has a mark in a range; for one look, which may ask about several. */
export function marksOfOthers(fd: number): (start: number, length: number) => boolean {
  let listed: Lock[] | undefined;
  return (start, length) => {
    const lock = lockInTheWay(fd, "exclusive", start, length);
    if (!lock) return false;
    if (lock.isExclusive || isMark(lock)) return true;
    // A host program's read lock on the whole file is no mark, but may hide one: the host names only one lock.
    listed ??= listOthersLocks(fd).filter(isMark);
    return listed.some((mark) => mark.start < start + length && start < mark.end);
  };
}
