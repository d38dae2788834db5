/** The shell's `>>`: any number of commands can add to one file at once. */
import { setLock } from "../../host/file_locks.ts";
import * as host from "../../host/files.ts";
import type { FileStatus } from "../../host/files.ts";
import { appendToFile, setAppending } from "../../host/appending.ts";
import { must } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { PlainContents } from "./contents.ts";
import { Marks } from "./sharing/marks.ts";
import { waitFor } from "./sharing/retries.ts";

const END_OF_FILE = 0x1a;
const LONGEST_TURN_MS = 2000;

function endsInMark(fd: number, size: number): boolean {
  const last = new Uint8Array(1);
  return size > 0 && host.readFileAt(fd, last, size - 1) === 1 && last[0] === END_OF_FILE;
}

/** Cuts off a final Ctrl-Z, which would hide what follows, and returns the file's status. */
export function cutEndMark(kernel: Kernel, fd: number, status: FileStatus): FileStatus {
  if (!endsInMark(fd, status.size)) return status;
  // In turns: the second to see the mark must not cut off what the first has added by then.
  waitFor(kernel, LONGEST_TURN_MS, () => setLock(fd, "exclusive", Marks.APPENDING, 1) === 0);
  try {
    const { size } = must<FileStatus>(host.statusOf(fd));
    if (endsInMark(fd, size)) must(host.resizeFile(fd, size - 1));
    return must<FileStatus>(host.statusOf(fd));
  } finally {
    setLock(fd, "none", Marks.APPENDING, 1);
  }
}

/**
 * To DOS the file ends where this handle's own writes have left it, and a write there goes to the real end.
 * A program may go back and change what it wrote, until others have added something: then all is appended.
 */
export class AppendingContents extends PlainContents {
  constructor(fd: number, private end: number) {
    super(fd);
  }

  override write(data: Uint8Array, position: number): number {
    const appends = position === this.end || !this.#isAlone;
    const count = appends ? appendToFile(this.fd, data) : super.write(data, position);
    if (count > 0) this.end = Math.max(this.end, position + count);
    return count;
  }

  override resize(size: number): number {
    if (size === this.end || !this.#isAlone) return 0;
    const result = super.resize(size);
    if (result === 0) this.end = size;
    return result;
  }

  override size(): number {
    return this.end;
  }

  override lend(): void {
    setAppending(this.fd, true);
  }

  override takeBack(): number {
    setAppending(this.fd, false);
    const status = host.statusOf(this.fd);
    return typeof status === "number" ? this.end : this.end = status.size;
  }

  get #isAlone(): boolean {
    const status = host.statusOf(this.fd);
    return typeof status !== "number" && status.size === this.end;
  }
}
