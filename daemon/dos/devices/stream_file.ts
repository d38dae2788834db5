import type { StandardStream } from "../../console/services.ts";
import { syncFile } from "../../host/files.ts";
import { describeErrno, Errno } from "../../host/libc.ts";
import { Whence } from "../../host/stream_descriptors.ts";
import { BREAK, Errors, must, writtenCount } from "../errors.ts";
import { OpenFile } from "../files/open_file.ts";
import type { Kernel } from "../kernel.ts";
import type { SftView } from "../structures.ts";

const TOP_UP_WAIT_MS = 100;
/** After so many waits in vain, the writer is taken to be waiting for the program's answer. */
const TOP_UP_PATIENCE = 2;
const MAX_READS_PAST_END = 5000;

/** One of the caller's descriptors 0 to 2 that is not a terminal. To DOS it is a redirection to a file. */
export class StreamFile extends OpenFile {
  readonly #stream: StandardStream;
  #patience = TOP_UP_PATIENCE;
  #readsPastEnd = 0;

  constructor(entry: SftView, private readonly kernel: Kernel, private readonly index: 0 | 1 | 2) {
    super(entry);
    this.#stream = kernel.console.stream(index);
    // Assigned directly, the function would start in V8's old generation and hold the request there.
    const passOnWrites = () => kernel.hostFiles.passOnWrites();
    this.#stream.beforeSend = passOnWrites;
    if (index === 0) kernel.machine.on("programStart", () => this.#readsPastEnd = 0);
  }

  read(into: Uint8Array): number {
    if (into.length === 0) return 0;
    this.#beforeWaiting();
    let done = this.#checked("read standard input", this.#stream.read(into, BREAK));
    if (done === 0) this.#noteEnd();
    // DOS programs take a short read for the end of the file, so a slow writer gets a moment to fill it.
    while (done > 0 && done < into.length && this.#stream.kind === "pipe" && this.#moreComes()) {
      const count = this.#stream.read(into.subarray(done));
      if (count <= 0) break;
      done += count;
    }
    return done;
  }

  override readByte(): number {
    this.#beforeWaiting();
    const byte = this.#stream.readByte(BREAK);
    if (byte < 0) this.#noteEnd();
    return byte;
  }

  override peekKey(): number | undefined {
    return this.#stream.peekByte();
  }

  override readAhead(): Uint8Array | undefined {
    return this.index === 0 ? this.#stream.buffered() : undefined;
  }

  override skip(count: number): void {
    this.#stream.skip(count);
  }

  override get takesBatches(): boolean {
    return true;
  }

  override writeBatch(data: Uint8Array): void {
    const result = this.#stream.write(data);
    if (result === data.length) return;
    this.kernel.machine.fail(
      `cannot write the program's output: ${describeErrno(result < 0 ? result : Errno.ENOSPC)}`,
    );
  }

  write(data: Uint8Array): number {
    return writtenCount(this.#stream.write(data));
  }

  override writeByte(byte: number): number {
    this.#stream.writeByte(byte);
    return 1;
  }

  /** DOS has no pipes, so no program expects a seek to fail: one that goes nowhere in a pipe succeeds. */
  override seek(offset: number, whence: number): number {
    const position = this.#stream.seek(whence === Whence.SET ? offset : offset | 0, whence);
    if (position >= 0) return position >>> 0;
    if (position !== -Errno.ESPIPE || offset === 0 || whence === Whence.END) return 0;
    throw Errors.seekError;
  }

  override truncate(): void {
    must(this.#stream.truncate());
  }

  override commit(): void {
    this.kernel.console.flush();
    const result = this.#stream.kind === "file" ? syncFile(this.lend()) : 0;
    if (result !== -Errno.EINVAL) this.#checked("commit the program's output", result);
  }

  override lend(): number {
    return this.kernel.machine.caller.fds[this.index];
  }

  /** A descriptor that is closed, or open the other way, is no fault of the host's. */
  #checked(action: string, result: number): number {
    if (result < 0 && result !== -Errno.EBADF) {
      this.kernel.hostFiles.faults.note(`cannot ${action}: ${describeErrno(result)}`);
    }
    return must(result);
  }

  /** A file can grow, or be read again from its start; a pipe that has ended stays so. */
  #noteEnd(): void {
    if (this.#stream.kind === "file" || ++this.#readsPastEnd < MAX_READS_PAST_END) return;
    this.kernel.console.inputEnded();
    this.kernel.machine.fail("the program keeps asking for input, but its input has ended");
  }

  #beforeWaiting(): void {
    const { hostFiles } = this.kernel;
    if (hostFiles.active.length > 0 && this.#stream.peekByte() === undefined) hostFiles.settle();
  }

  #moreComes(): boolean {
    if (this.#stream.peekByte() !== undefined) return true;
    if (this.#patience === 0) return false;
    this.kernel.console.flush();
    this.kernel.machine.caller.wait([{ fd: this.lend(), event: "read", ready: false }], TOP_UP_WAIT_MS);
    if (this.#stream.peekByte() !== undefined) return true;
    this.#patience--;
    return false;
  }
}

/** Standard output that is a pipe. A read fails, also where it is a socket, on which nothing would ever come. */
export class OutputPipeFile extends StreamFile {
  constructor(entry: SftView, kernel: Kernel) {
    super(entry, kernel, 1);
  }

  override read(): number {
    throw Errors.invalidHandle;
  }

  override readByte(): number {
    throw Errors.invalidHandle;
  }

  override peekKey(): number {
    return -1;
  }
}

/** DOS cannot redirect handle 2, so programs read the keyboard through it. */
export class ErrorStreamFile extends StreamFile {
  constructor(entry: SftView, kernel: Kernel, private readonly keyboard: OpenFile) {
    super(entry, kernel, 2);
  }

  /** A message that cannot be written is the call's failure, not the program's end. */
  override writeByte(byte: number): number {
    return this.write(Uint8Array.of(byte));
  }

  override get takesBatches(): boolean {
    return false;
  }

  override read(into: Uint8Array): number {
    return this.keyboard.read(into);
  }

  override readByte(): number {
    return this.keyboard.readByte();
  }

  override readKey(): number {
    return this.keyboard.readKey();
  }

  override peekKey(): number | undefined {
    return this.keyboard.peekKey();
  }
}
