/** Descriptors for the few files that the daemon and its clients hand to libc or to each other. */
import { bindLibc } from "./libc.ts";
import { uninterrupted } from "./polling.ts";
import { cString } from "./text.ts";

export const Open = {
  READ: 0,
  WRITE: 1,
  READ_WRITE: 2,
  CREATE: 0x40,
  EXCLUSIVE: 0x80,
  APPEND: 0x400,
  NONBLOCK: 0x800,
} as const;
const O_NOCTTY = 0x100;
const O_CLOEXEC = 0x80000;
const LOCK_EX = 2;
const F_SETFD = 2;
const F_SETFL = 4;
const FD_CLOEXEC = 1;
const AT_FDCWD = -100;
const STATX_BASIC_STATS = 0x7ff;
const Statx = { INODE: 4, SIZE: 5, CHANGED: 12, CHANGED_NANOSECONDS: 13 } as const;

const libc = bindLibc({
  open: { parameters: ["buffer", "i32", "u32"], result: "i32" },
  flock: { parameters: ["i32", "i32"], result: "i32" },
  statx: { parameters: ["i32", "buffer", "i32", "u32", "buffer"], result: "i32" },
  dup3: { parameters: ["i32", "i32", "i32"], result: "i32" },
  fcntl: { parameters: ["i32", "i32", "i32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
});

/** A descriptor, or a negative errno. A new file is private. */
export function openRaw(path: string, flags: number): number {
  return uninterrupted(() => libc.open(cString(path), flags | O_CLOEXEC | O_NOCTTY, 0o600));
}

/** Waits for the file's lock, which lasts until the descriptor is closed. */
export function lockExclusively(fd: number): void {
  uninterrupted(() => libc.flock(fd, LOCK_EX));
}

/** Lets go of the file but keeps the number taken, since another thread may still use it. */
export function neutralize(fd: number): void {
  const nothing = openRaw("/dev/null", Open.READ_WRITE);
  if (fd >= 0) libc.dup3(nothing, fd, O_CLOEXEC);
  libc.close(nothing);
}

/** Makes an inherited descriptor non-blocking, and keeps it from children. */
export function adopt(fd: number): void {
  libc.fcntl(fd, F_SETFD, FD_CLOEXEC);
  libc.fcntl(fd, F_SETFL, Open.NONBLOCK);
}

const status = new BigUint64Array(new ArrayBuffer(256));

/** A text that is different whenever the file has changed; undefined, and cheaply so, if there is no file. */
export function fileStamp(path: string): string | undefined {
  if (libc.statx(AT_FDCWD, cString(path), 0, STATX_BASIC_STATS, status) < 0) return undefined;
  return `${status[Statx.INODE]} ${status[Statx.SIZE]} ${status[Statx.CHANGED]} ${
    status[Statx.CHANGED_NANOSECONDS]
  }`;
}
