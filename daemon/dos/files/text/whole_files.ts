/** Reading and rewriting all of a host file. A number is a result or a negative errno. */
import * as host from "../../../host/files.ts";
import { Errno } from "../../../host/libc.ts";
import { stringBytes } from "./byte_strings.ts";

/** A text file is held in memory, several times over. */
export const MAX_TEXT_SIZE = 64 << 20;

export function readWhole(fd: number): Uint8Array | number {
  const status = host.statusOf(fd);
  if (typeof status === "number") return status;
  // The files of /proc have contents, but no size.
  let bytes = new Uint8Array(Math.min(status.size, MAX_TEXT_SIZE) + 1), length = 0;
  for (let count; (count = host.readFileAt(fd, bytes.subarray(length), length)) !== 0;) {
    if (count < 0) return count;
    if ((length += count) > MAX_TEXT_SIZE) return -Errno.EFBIG;
    if (length < bytes.length) continue;
    const larger = new Uint8Array(length * 2 + 4096);
    larger.set(bytes);
    bytes = larger;
  }
  return bytes.subarray(0, length);
}

/** 0 if a write has taken all of `length` bytes. */
export function wholeWrite(result: number, length: number): number {
  return result === length ? 0 : result < 0 ? result : -Errno.ENOSPC;
}

function writePart(fd: number, text: string, start: number, end: number): number {
  if (start >= end) return 0;
  return wholeWrite(host.writeFileAt(fd, stringBytes(text.slice(start, end)), start), end - start);
}

/** Turns `old` into `fresh` within the same file. It grows first, so that a full disk leaves it as it was. */
export function rewrite(fd: number, old: string, fresh: string): number {
  const grown = writePart(fd, fresh, old.length, fresh.length);
  if (grown < 0) {
    host.resizeFile(fd, old.length);
    return grown;
  }
  const shared = Math.min(old.length, fresh.length);
  let start = 0;
  while (start < shared && old[start] === fresh[start]) start++;
  return writePart(fd, fresh, start, shared) || host.resizeFile(fd, fresh.length);
}
