/**
 * DOS programs tell each other what they do with a file by marks: shared host locks far past the end of any
 * DOS file. They hold between all threads and daemons, and go with their descriptor however a program ends.
 */
import { listOthersLocks, type Lock, lockInTheWay } from "../../../host/file_locks.ts";

const FIRST_MARK = 2 ** 40, MARKS_END = 2 ** 42;

/** Where each kind of mark starts. */
export const Marks = {
  /** A byte for each open mode. */
  MODES: FIRST_MARK,
  /** Locked exclusively by a program that is looking for the end of the text to append to. */
  APPENDING: FIRST_MARK + 0x100,
  /** A copy of each record lock of a handle that can only read. */
  READERS_RECORDS: 2 * FIRST_MARK,
} as const;

function isMark({ start, end }: Lock): boolean {
  return start >= FIRST_MARK && end <= MARKS_END;
}

/** Whether another open file has a mark in the range. */
export function isMarkedByOthers(fd: number, start: number, length: number): boolean {
  const lock = lockInTheWay(fd, "exclusive", start, length);
  if (!lock) return false;
  if (lock.isExclusive || isMark(lock)) return true;
  // A host program's read lock on the whole file is no mark, but may hide one: the host names only one lock.
  const overlaps = (other: Lock) => other.start < start + length && start < other.end;
  return listOthersLocks(fd)?.some((other) => isMark(other) && overlaps(other)) ?? false;
}
