/**
 * Ties a child's life to this process's. PR_SET_PDEATHSIG would tie it to one thread, and need its consent.
 * Here this process holds both ends of a pipe, and the kernel kills the child as soon as either closes.
 */
import { bindLibc, Signal } from "./libc.ts";
import { openPipe } from "./stand_ins.ts";

const libc = bindLibc({
  fcntl: { parameters: ["i32", "i32", "i32"], result: "i32" },
});

const O_ASYNC = 0o20000;
const F_SETFL = 4, F_SETOWN = 8, F_SETSIG = 10;

/** The two descriptors; where it fails, both are the negative errno. */
export function createLifeline(): number[] {
  const ends = openPipe();
  return typeof ends === "number" ? [ends, ends] : ends;
}

export function tieToLifeline(lifeline: readonly number[], pid: number): void {
  for (const fd of lifeline) {
    libc.fcntl(fd, F_SETOWN, pid);
    libc.fcntl(fd, F_SETSIG, Signal.KILL);
    libc.fcntl(fd, F_SETFL, O_ASYNC);
  }
}
