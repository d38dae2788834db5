import { Open } from "../../host/files.ts";
import { Errno } from "../../host/libc.ts";
import type { Kernel } from "../kernel.ts";
import { waitFor } from "./sharing/retries.ts";
import type { Volume } from "./volume.ts";

/**
 * Opens a file that a file server such as Samba may hold a lease on. The first try tells the holder to let
 * go, and the host takes the lease away from one that does not. A blocking open would wait as long, but could
 * not be interrupted.
 */
export function openPastLease(kernel: Kernel, volume: Volume, path: string, flags: number): number {
  const open = () => volume.open(path, flags | Open.NON_BLOCKING | Open.NO_TERMINAL);
  let fd = open();
  if (fd === -Errno.EAGAIN) waitFor(kernel, Infinity, () => (fd = open()) !== -Errno.EAGAIN);
  return fd;
}
