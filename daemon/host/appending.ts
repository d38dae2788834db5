/** Writes at the end of a file, wherever other writers have moved it. */
import { Control, controlDescriptor } from "./descriptors.ts";
import { Open } from "./files.ts";
import { uninterrupted } from "./polling.ts";
import { transfer } from "./transfers.ts";

/** For a descriptor that dosd opened itself; its other status flags go. */
export function setAppending(fd: number, appends: boolean): number {
  return uninterrupted(() => controlDescriptor(fd, Control.SET_STATUS, appends ? Open.APPEND : 0));
}

/** One atomic write: the count, which is short if there is no room, or a negative errno. */
export function appendToFile(fd: number, data: Uint8Array): number {
  const result = setAppending(fd, true);
  if (result < 0) return result;
  const count = uninterrupted(() => transfer("write", fd, data));
  setAppending(fd, false);
  return count;
}
