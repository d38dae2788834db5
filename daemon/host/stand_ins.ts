import { bindLibc, checked, CLOSE_ON_EXEC } from "./libc.ts";

const libc = bindLibc({
  fcntl: { parameters: ["i32", "i32", "i32"], result: "i32" },
  dup3: { parameters: ["i32", "i32", "i32"], result: "i32" },
  pipe2: { parameters: ["buffer", "i32"], result: "i32" },
});

const F_DUPFD_CLOEXEC = 1030;

/** Moves what `fd` stands for to a new descriptor, which is the result, and puts `standIn` under the old number. */
export function takeOver(fd: number, standIn: number): number {
  const moved = checked(libc.fcntl(fd, F_DUPFD_CLOEXEC, 0));
  if (moved >= 0) libc.dup3(standIn, fd, CLOSE_ON_EXEC);
  return moved;
}

/** The ends for reading and writing, or a negative errno. */
export function openPipe(): [number, number] | number {
  const ends = new Int32Array(2);
  return checked(libc.pipe2(ends, CLOSE_ON_EXEC)) || [ends[0], ends[1]];
}
