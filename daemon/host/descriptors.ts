/** Calls that work on a descriptor of any kind. Each returns its result or a negative errno. */
import { bindEveryday, checked, CLOSE_ON_EXEC } from "./libc.ts";

const libc = bindEveryday({
  close: { parameters: ["i32"], result: "i32" },
  dup3: { parameters: ["i32", "i32", "i32"], result: "i32" },
  fcntl: { parameters: ["i32", "i32", "i32"], result: "i32" },
  flock: { parameters: ["i32", "i32"], result: "i32" },
  pipe2: { parameters: ["buffer", "i32"], result: "i32" },
});

/** The commands of `fcntl` that take a number. */
export const Control = {
  SET_FLAGS: 2,
  GET_STATUS: 3,
  SET_STATUS: 4,
  SET_OWNER: 8,
  SET_SIGNAL: 10,
  DUPLICATE: 1030,
} as const;

const LOCK_EX = 2, LOCK_NB = 4;

export function controlDescriptor(fd: number, command: number, argument = 0): number {
  return checked(libc.fcntl(fd, command, argument));
}

/** A negative number, which a failed open has left, is no error. */
export function closeDescriptor(fd: number): number {
  return fd < 0 ? 0 : checked(libc.close(fd));
}

/** The copy is kept from children. */
export function duplicateDescriptor(fd: number, lowest = 0): number {
  return controlDescriptor(fd, Control.DUPLICATE, lowest);
}

/** Puts what `standIn` stands for under the number `fd`. */
export function replaceDescriptor(fd: number, standIn: number): number {
  return checked(libc.dup3(standIn, fd, CLOSE_ON_EXEC));
}

/** Moves what `fd` stands for to a new descriptor, which is the result, and puts `standIn` in its place. */
export function takeOver(fd: number, standIn: number): number {
  const moved = duplicateDescriptor(fd);
  if (moved >= 0) replaceDescriptor(fd, standIn);
  return moved;
}

/** The ends for reading and writing. */
export function openPipe(): [number, number] | number {
  const ends = new Int32Array(2);
  return checked(libc.pipe2(ends, CLOSE_ON_EXEC)) || [ends[0], ends[1]];
}

/** Takes the lock on the whole file, which lasts until the descriptor is closed. */
export function lockWholeFile(fd: number, { waits }: { waits: boolean }): number {
  return checked(libc.flock(fd, waits ? LOCK_EX : LOCK_EX | LOCK_NB));
}
