/** Descriptors for the few files that the daemon and its clients hand to libc or to each other. */
import { bindLibc } from "./libc.ts";
import { uninterrupted } from "./polling.ts";
import { cString } from "./text.ts";

export const Open = {
  READ: 0,
  WRITE: 1,
  READ_WRITE: 2,
  CREATE: 0x40,
  TRUNCATE: 0x200,
  APPEND: 0x400,
  NONBLOCK: 0x800,
} as const;
const O_NOCTTY = 0x100;
const O_CLOEXEC = 0x80000;
const LOCK_EX = 2;
const TCSANOW = 0;

const libc = bindLibc({
  open: { parameters: ["buffer", "i32", "u32"], result: "i32" },
  flock: { parameters: ["i32", "i32"], result: "i32" },
  tcsetattr: { parameters: ["i32", "i32", "buffer"], result: "i32" },
});

/** A descriptor, or a negative errno. A new file is private. */
export function openRaw(path: string, flags: number): number {
  return uninterrupted(() => libc.open(cString(path), flags | O_CLOEXEC | O_NOCTTY, 0o600));
}

/** Waits for the file's lock, which lasts until the descriptor is closed. */
export function lockExclusively(fd: number): void {
  uninterrupted(() => libc.flock(fd, LOCK_EX));
}

export function setTerminalModes(fd: number, termios: Uint8Array): void {
  const padded = new Uint8Array(256);
  padded.set(termios.subarray(0, padded.length));
  libc.tcsetattr(fd, TCSANOW, padded);
}
