/** Which open modes can live with each other: SHARE's matrix as DOS 7 has it. */
import { setLock } from "../../../host/file_locks.ts";
import { Access, canRead, canWrite, isCompatible, OpenFlag, Share } from "../open_mode.ts";
import { Marks, marksOfOthers } from "./marks.ts";

/** Every mode that has a mark of its own, in the order of the marks. */
const MODES = [
  Share.COMPATIBLE,
  Share.DENY_ALL,
  Share.DENY_WRITE,
  Share.DENY_READ,
  Share.DENY_NONE,
  Share.DENY_NONE | OpenFlag.TOLERANT,
].flatMap((share) => [share | Access.READ, share | Access.WRITE, share | Access.READ_WRITE]);

function markOf(mode: number): number {
  return Marks.MODES + MODES.indexOf(mode & (Share.MASK | Access.MASK | OpenFlag.TOLERANT));
}

function denies(mode: number, other: number): boolean {
  const share = mode & Share.MASK;
  return share === Share.DENY_ALL || (share === Share.DENY_WRITE && canWrite(other)) ||
    (share === Share.DENY_READ && canRead(other));
}

export function modesClash(a: number, b: number): boolean {
  if (denies(a, b) || denies(b, a)) return true;
  if (isCompatible(a) === isCompatible(b) || (a | b) & OpenFlag.TOLERANT) return false;
  // Compatibility mode lives with the others only while both sides just read.
  return canWrite(a) || canWrite(b);
}

/** The modes in which others have the file open. */
export function modesOfOthers(fd: number): number[] {
  const isMarked = marksOfOthers(fd);
  return isMarked(Marks.MODES, MODES.length) ? MODES.filter((mode) => isMarked(markOf(mode), 1)) : [];
}

export function markMode(fd: number, mode: number): void {
  setLock(fd, "shared", markOf(mode), 1);
}

export function unmarkMode(fd: number, mode: number): void {
  setLock(fd, "none", markOf(mode), 1);
}

/** Claims a mode for a descriptor, unless others have the file open in modes that clash: it returns those. */
export function claimMode(fd: number, mode: number): number[] {
  // Marking before looking means that of two who race, at most one wins.
  markMode(fd, mode);
  const clashing = modesOfOthers(fd).filter((other) => modesClash(mode, other));
  if (clashing.length > 0) unmarkMode(fd, mode);
  return clashing;
}
