import { closeDescriptor } from "../host/descriptors.ts";
import {
  ABSOLUTE,
  makeDirectoryAt,
  Open,
  openAt,
  removeAt,
  renameAt,
  statusAt,
  writeFileAt,
} from "../host/files.ts";
import { describeErrno, Errno } from "../host/libc.ts";
import type { Options, PrinterTarget } from "../request/options.ts";
import type { Vdm } from "../vdd/vdd.ts";
import type { Destination, Receipt } from "./destination.ts";

function makeDirectories(path: string): void {
  for (const { index } of `${path}/`.matchAll(/(?<=.)\//gs)) {
    makeDirectoryAt(ABSOLUTE, path.slice(0, index), 0o777);
  }
}

/** The directory that gets a target's jobs, if it has one. */
export function directoryOf(target: PrinterTarget): string | undefined {
  if ("command" in target) return undefined;
  if (!("file" in target)) return "directory" in target ? target.directory : target.pdfDirectory;
  const status = statusAt(ABSOLUTE, target.file);
  return typeof status !== "number" && status.kind === "directory" ? target.file : undefined;
}

/** Makes the printers' directories ahead of time, for a sandbox, which will be let write in them. */
export function makePrintDirectories({ printers }: Options): string[] {
  const directories = [...printers.values()].flatMap((target) => directoryOf(target) ?? []);
  directories.forEach(makeDirectories);
  return directories;
}

/** Has one of the two. */
interface Saved {
  readonly path?: string;
  readonly problem?: string;
}

/** A directory with a file for each job. A file gets its name only when it is whole. */
export class JobDirectory implements Destination {
  /** Tells apart the jobs of one second. */
  #number = 0;

  constructor(readonly vdm: Vdm, readonly path: string, readonly label: string, readonly mode = 0o666) {}

  deliver(job: Uint8Array, receipt: Receipt, extension = "prn"): void {
    receipt(this.save(job, extension).problem);
  }

  save(contents: Uint8Array, extension: string): Saved {
    const draft = this.newDraft(), result = this.#write(draft, contents);
    return result < 0 ? this.#giveUp(draft, result) : this.publish(draft, extension);
  }

  /** A hidden name under which to write a file. */
  newDraft(): string {
    makeDirectories(this.path);
    return `${this.path}/.${crypto.randomUUID()}.part`;
  }

  publish(draft: string, extension: string): Saved {
    for (;;) {
      const path = this.#nextPath(extension), result = renameAt(ABSOLUTE, draft, ABSOLUTE, path);
      if (result !== -Errno.EEXIST) return result < 0 ? this.#giveUp(draft, result) : { path };
    }
  }

  discard(draft: string): void {
    removeAt(ABSOLUTE, draft, "file");
  }

  #giveUp(draft: string, errno: number): Saved {
    this.discard(draft);
    return { problem: `cannot write in ${this.path}: ${describeErrno(errno)}` };
  }

  /** 0 or a negative errno. */
  #write(path: string, contents: Uint8Array): number {
    const fd = openAt(ABSOLUTE, path, Open.WRITE | Open.CREATE | Open.EXCLUSIVE, this.mode);
    if (fd < 0) return fd;
    const count = writeFileAt(fd, contents, 0), closing = closeDescriptor(fd);
    return count < 0 ? count : count < contents.length ? -Errno.ENOSPC : closing;
  }

  /** As `lpt1-20260131-235959-001.pdf`, so that the names sort in the order of printing. */
  #nextPath(extension: string): string {
    const now = new Date(this.vdm.service("realTimeClock").localMs).toISOString();
    const time = now.slice(0, "2026-01-31T23:59:59".length).replace(/[-:]/g, "").replace("T", "-");
    return `${this.path}/${this.label}-${time}-${String(++this.#number).padStart(3, "0")}.${extension}`;
  }
}
