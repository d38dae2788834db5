/** Byte-range locks that belong to an open file, so that they hold between threads as between processes. */
import { statusOf } from "./files.ts";
import { bindEveryday, checked } from "./libc.ts";

const F_OFD_GETLK = 36, F_OFD_SETLK = 37;
const LOCK_TYPES = { shared: 0, exclusive: 1, none: 2 } as const;
const TO_THE_END = 0;
/** Indexes of 32-bit words in `struct flock`. */
const Flock = { TYPE: 0, START: 2, LENGTH: 4, PID: 6 } as const;
const libc = bindEveryday({ fcntl: { parameters: ["i32", "i32", "buffer"], result: "i32" } });
const flock = new Uint32Array(8);

export interface Lock {
  readonly isExclusive: boolean;
  readonly start: number;
  /** Past the last byte; Infinity for a lock to the end of any file. */
  readonly end: number;
}

function request(fd: number, command: number, type: number, start: number, length: number): number {
  flock[Flock.TYPE] = type;
  flock[Flock.START] = start;
  flock[Flock.START + 1] = start / 2 ** 32;
  flock[Flock.LENGTH] = length;
  flock[Flock.LENGTH + 1] = length / 2 ** 32;
  flock[Flock.PID] = 0;
  return checked(libc.fcntl(fd, command, flock));
}

/** Never waits: 0 or a negative errno. `length` is not 0. */
export function setLock(fd: number, type: keyof typeof LOCK_TYPES, start: number, length: number): number {
  return request(fd, F_OFD_SETLK, LOCK_TYPES[type], start, length);
}

/**
 * Closing alone keeps the locks for as long as a child has a copy of the descriptor. One that another thread is
 * just starting has copies of all.
 */
export function releaseLocks(fd: number): void {
  request(fd, F_OFD_SETLK, LOCK_TYPES.none, 0, TO_THE_END);
}

/** One of the locks of other open files that would keep this one from taking such a lock. */
export function lockInTheWay(
  fd: number,
  type: "shared" | "exclusive",
  start: number,
  length: number,
): Lock | undefined {
  if (request(fd, F_OFD_GETLK, LOCK_TYPES[type], start, length) < 0) return undefined;
  if (flock[Flock.TYPE] === LOCK_TYPES.none) return undefined;
  const field = (index: number) => flock[index] + flock[index + 1] * 2 ** 32;
  return {
    isExclusive: flock[Flock.TYPE] === LOCK_TYPES.exclusive,
    start: field(Flock.START),
    end: field(Flock.START) + (field(Flock.LENGTH) || Infinity),
  };
}

function locksListedIn(path: string, inode: number): Lock[] {
  const rows = Deno.readTextFileSync(path).matchAll(/\d: OFDLCK +\w+ +(\w+) \S+ \w+:\w+:(\d+) (\d+) (\w+)/g);
  return [...rows].filter((row) => Number(row[2]) === inode).map(([, type, , start, last]) => ({
    isExclusive: type === "WRITE",
    start: Number(start),
    end: last === "EOF" ? Infinity : Number(last) + 1,
  }));
}

/** All the locks of this kind that other open files hold on the file. Slow; empty without /proc. */
export function listOthersLocks(fd: number): Lock[] {
  const status = statusOf(fd);
  if (typeof status === "number") return [];
  try {
    const all = locksListedIn("/proc/locks", status.inode);
    for (const own of locksListedIn(`/proc/self/fdinfo/${fd}`, status.inode)) {
      const index = all.findIndex(({ start, end }) => start === own.start && end === own.end);
      if (index >= 0) all.splice(index, 1);
    }
    return all;
  } catch {
    return [];
  }
}
