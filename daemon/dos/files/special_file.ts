import { closeDescriptor } from "../../host/descriptors.ts";
import { Open, pathOf } from "../../host/files.ts";
import { describeErrno, Errno } from "../../host/libc.ts";
import { descriptorType } from "../../host/stream_descriptors.ts";
import { BREAK, type DosError, Errors, must, writtenCount } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import type { SftView } from "../structures.ts";
import { OpenFile } from "./open_file.ts";
import { OpenFlag } from "./open_mode.ts";
import type { ResolvedPath } from "./paths.ts";
import { waitFor } from "./sharing/retries.ts";
import { withDescriptor } from "./volume.ts";

const LONGEST_WAIT_MS = 50;

/** A descriptor or a negative errno. As for a host program, writing to a named pipe waits for a reader. */
export function openSpecial(
  kernel: Kernel,
  { drive: { volume }, path }: ResolvedPath,
  writes: boolean,
): number {
  const open = () =>
    volume.open(path, Open.NON_BLOCKING | Open.NO_TERMINAL | (writes ? Open.WRITE : Open.READ));
  let fd = open();
  if (fd === -Errno.ENXIO && withDescriptor(volume.open(path, Open.PATH), descriptorType) === "fifo") {
    kernel.console.flush();
    waitFor(kernel, Infinity, () => (fd = open()) !== -Errno.ENXIO);
  }
  return fd;
}

/** A named pipe or a device of the host, which can keep a program waiting. */
export class SpecialFile extends OpenFile {
  readonly #isPipe: boolean;
  #writeError?: DosError;

  constructor(
    entry: SftView,
    private readonly kernel: Kernel,
    private readonly fd: number,
    private readonly mode: number,
  ) {
    super(entry);
    this.#isPipe = descriptorType(fd) === "fifo";
    kernel.part(SpecialFiles).descriptors.add(fd);
  }

  /** Fills the buffer, as a file would. */
  read(into: Uint8Array): number {
    const { machine: { caller }, console, hostFiles } = this.kernel;
    console.flush();
    hostFiles.settle();
    let done = 0;
    while (done < into.length) {
      // A pipe that has had no writer yet reads as empty, but is not ready.
      this.#awaitReady("read", done === 0);
      const count = must(caller.read(this.fd, into.subarray(done)));
      if (count === 0) break;
      done += count;
    }
    return done;
  }

  write(data: Uint8Array): number {
    this.kernel.console.flush();
    const { caller } = this.kernel.machine;
    const count = this.#isPipe ? this.#writeToPipe(data) : caller.write(this.fd, data);
    if (count < data.length) this.#noteFailedWrite(count < 0 ? count : -Errno.ENOSPC);
    return writtenCount(count);
  }

  override close(): void {
    this.kernel.part(SpecialFiles).descriptors.delete(this.fd);
    closeDescriptor(this.fd);
  }

  override get errorForShell(): DosError | undefined {
    return this.#writeError;
  }

  override lend(): number {
    return this.fd;
  }

  #writeToPipe(data: Uint8Array): number {
    for (let done = 0; done < data.length;) {
      this.#awaitReady("write", done === 0);
      const count = this.kernel.machine.caller.write(this.fd, data.subarray(done), () => 0);
      if (count === -Errno.EPIPE || count === -Errno.EBADF) return count;
      done += Math.max(count, 0);
    }
    return data.length;
  }

  /**
   * The guest's interrupts run between the waits, so that Ctrl-C arrives. After INT 23h a call starts again:
   * only one that has moved nothing yet can be broken off.
   */
  #awaitReady(event: "read" | "write", mayBreak: boolean): void {
    const { machine, console } = this.kernel, readiness = { fd: this.fd, event, ready: false };
    for (;;) {
      machine.caller.wait([readiness], LONGEST_WAIT_MS);
      if (readiness.ready) return;
      const resumeTime = machine.now() + 1;
      machine.at(resumeTime, () => {});
      machine.waitUntil(() => machine.now() >= resumeTime);
      if (mayBreak && console.takeBreak()) throw BREAK;
    }
  }

  /** A program that opens a device itself answers for what the device says. */
  #noteFailedWrite(errno: number): void {
    if (errno === -Errno.EPIPE) {
      this.kernel.machine.fail(`cannot write ${pathOf(this.fd)}: ${describeErrno(errno)}`);
    }
    if (this.mode & OpenFlag.TOLERANT) {
      this.#writeError = errno === -Errno.ENOSPC ? Errors.diskFull : Errors.writeFault;
    }
  }
}

class SpecialFiles {
  readonly descriptors = new Set<number>();

  finish(): void {
    for (const fd of this.descriptors) closeDescriptor(fd);
  }
}
