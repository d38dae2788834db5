/** Descriptors for the few files that the daemon and its clients hand to libc or to each other. */
import { ABSOLUTE, closeFile, Open, openAt } from "./files.ts";
import { bindLibc } from "./libc.ts";
import { uninterrupted } from "./polling.ts";

const O_CLOEXEC = 0x80000;
const LOCK_EX = 2;
const F_SETFD = 2;
const F_SETFL = 4;
const FD_CLOEXEC = 1;

const libc = bindLibc({
  flock: { parameters: ["i32", "i32"], result: "i32" },
  dup3: { parameters: ["i32", "i32", "i32"], result: "i32" },
  fcntl: { parameters: ["i32", "i32", "i32"], result: "i32" },
});

/** A descriptor, or a negative errno. A new file is private. */
export function openRaw(path: string, flags: number): number {
  return openAt(ABSOLUTE, path, flags | Open.NO_TERMINAL, 0o600);
}

/** Waits for the file's lock, which lasts until the descriptor is closed. */
export function lockExclusively(fd: number): void {
  uninterrupted(() => libc.flock(fd, LOCK_EX));
}

/** Lets go of the file but keeps the number taken, since another thread may still use it. */
export function neutralize(fd: number): void {
  const nothing = openRaw("/dev/null", Open.READ_WRITE);
  if (fd >= 0) libc.dup3(nothing, fd, O_CLOEXEC);
  closeFile(nothing);
}

/** Makes an inherited descriptor non-blocking, and keeps it from children. */
export function adopt(fd: number): void {
  libc.fcntl(fd, F_SETFD, FD_CLOEXEC);
  libc.fcntl(fd, F_SETFL, Open.NON_BLOCKING);
}
