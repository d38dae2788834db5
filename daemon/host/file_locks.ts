/** Byte-range locks that belong to an open file, so that they hold between threads as between processes. */
import { bindLibc, checked } from "./libc.ts";

const F_OFD_GETLK = 36, F_OFD_SETLK = 37;
const LOCK_TYPES = { shared: 0, exclusive: 1, none: 2 } as const;
const libc = bindLibc({ fcntl: { parameters: ["i32", "i32", "buffer"], result: "i32" } });
const flock = new Uint32Array(8);

function request(fd: number, command: number, type: number, start: number, length: number): number {
  flock[0] = type;
  flock[2] = start;
  flock[3] = start / 2 ** 32;
  flock[4] = length;
  flock[5] = length / 2 ** 32;
  flock[6] = 0;
  return checked(libc.fcntl(fd, command, flock));
}

/** Never waits: 0 or a negative errno. `length` is not 0. */
export function setLock(fd: number, type: keyof typeof LOCK_TYPES, start: number, length: number): number {
  return request(fd, F_OFD_SETLK, LOCK_TYPES[type], start, length);
}

/** Whether another open file holds a lock of either type in the range. */
export function isLockedByOthers(fd: number, start: number, length: number): boolean {
  return request(fd, F_OFD_GETLK, LOCK_TYPES.exclusive, start, length) === 0 && flock[0] !== LOCK_TYPES.none;
}
