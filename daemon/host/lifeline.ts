/**
 * Ties a child's life to this process's. PR_SET_PDEATHSIG would tie it to one thread, and need its consent.
 * Here this process holds both ends of a pipe, and the kernel kills the child as soon as either closes.
 */
import { Control, controlDescriptor, openPipe } from "./descriptors.ts";
import { Signal } from "./libc.ts";

const O_ASYNC = 0o20000;

/** The two descriptors; where it fails, both are the negative errno. */
export function createLifeline(): number[] {
  const ends = openPipe();
  return typeof ends === "number" ? [ends, ends] : ends;
}

export function tieToLifeline(lifeline: readonly number[], pid: number): void {
  for (const fd of lifeline) {
    controlDescriptor(fd, Control.SET_OWNER, pid);
    controlDescriptor(fd, Control.SET_SIGNAL, Signal.KILL);
    controlDescriptor(fd, Control.SET_STATUS, O_ASYNC);
  }
}
