/** Writes at the end of a file, wherever other writers have moved it. */
import { Open } from "./files.ts";
import { bindLibc } from "./libc.ts";
import { uninterrupted } from "./polling.ts";

const F_SETFL = 4;

const libc = bindLibc({
  fcntl: { parameters: ["i32", "i32", "i32"], result: "i32" },
  write: { parameters: ["i32", "buffer", "usize"], result: "i32" },
});

/** For a descriptor that dosd opened itself; its other status flags go. */
export function setAppending(fd: number, appends: boolean): number {
  return uninterrupted(() => libc.fcntl(fd, F_SETFL, appends ? Open.APPEND : 0));
}

/** One atomic write: the count, which is short if there is no room, or a negative errno. */
export function appendToFile(fd: number, data: Uint8Array): number {
  const result = setAppending(fd, true);
  if (result < 0) return result;
  const count = uninterrupted(() => libc.write(fd, data as Uint8Array<ArrayBuffer>, BigInt(data.length)));
  setAppending(fd, false);
  return count;
}
