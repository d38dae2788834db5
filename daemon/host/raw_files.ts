/** Descriptors for the few files that the daemon and its clients hand to libc or to each other. */
import {
  closeDescriptor,
  Control,
  controlDescriptor,
  lockWholeFile,
  replaceDescriptor,
} from "./descriptors.ts";
import { ABSOLUTE, Open, openAt } from "./files.ts";
import { uninterrupted } from "./polling.ts";

const FD_CLOEXEC = 1;

/** A descriptor, or a negative errno. A new file is private. */
export function openRaw(path: string, flags: number): number {
  return openAt(ABSOLUTE, path, flags | Open.NO_TERMINAL, 0o600);
}

/** Waits for the file's lock, which lasts until the descriptor is closed. */
export function lockExclusively(fd: number): void {
  uninterrupted(() => lockWholeFile(fd, { waits: true }));
}

/** Lets go of the file but keeps the number taken, since another thread may still use it. */
export function neutralize(fd: number): void {
  const nothing = openRaw("/dev/null", Open.READ_WRITE);
  if (fd >= 0) replaceDescriptor(fd, nothing);
  closeDescriptor(nothing);
}

/** Makes an inherited descriptor non-blocking, and keeps it from children. */
export function adopt(fd: number): void {
  controlDescriptor(fd, Control.SET_FLAGS, FD_CLOEXEC);
  controlDescriptor(fd, Control.SET_STATUS, Open.NON_BLOCKING);
}
