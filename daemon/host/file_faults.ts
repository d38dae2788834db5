/**
 * Failures that say nothing about the file that was asked for, but that the host is in trouble. DOS has no
 * words for most of them, and a search takes a file that it cannot look at for one that is not there.
 */
import { Errno } from "./libc.ts";
import { uninterrupted } from "./polling.ts";

const TROUBLES = new Set<number>([
  Errno.EIO,
  Errno.ENOSPC,
  Errno.EDQUOT,
  Errno.EMFILE,
  Errno.ENFILE,
  Errno.ENOMEM,
]);

/** `file` is a path or a descriptor. */
export type FaultListener = (errno: number, file: string | number) => void;

/** The thread's own, as errno is. */
let listener: FaultListener | undefined;

export function listenForFileFaults(newListener: FaultListener | undefined): void {
  listener = newListener;
}

/** Makes a libc call on a file, again if a signal interrupts it: its result or the negative errno. */
export function fileCall(file: string | number, call: () => number): number {
  const result = uninterrupted(call);
  const told = listener;
  if (result >= 0 || !told || !TROUBLES.has(-result)) return result;
  // The listener's own calls may fail too.
  listener = undefined;
  told(-result, file);
  listener = told;
  return result;
}
