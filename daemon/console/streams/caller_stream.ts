import { seekFile } from "../../host/files.ts";
import { describeErrno, Errno } from "../../host/libc.ts";
import {
  delayedWriteError,
  type DescriptorType,
  descriptorType,
  isAppending,
  truncateHere,
  Whence,
} from "../../host/stream_descriptors.ts";
import { transferAtOnce } from "../../host/transfers.ts";
import type { Machine } from "../../machine/machine.ts";
import { codePage } from "../codepage.ts";
import { localeCharset } from "../locale.ts";
import type { StandardStream } from "../services.ts";
import { InputBuffer } from "./input_buffer.ts";
import { type OutputQueue, type OutputTarget, writeFailure } from "./output_queue.ts";
import { EMPTY_SOURCE, type InputDescriptor, PeekingSource, seekingSource, type Source } from "./sources.ts";
import { TextSource } from "./text_input.ts";
import { TextEncoding } from "./text_output.ts";
import { RESPITE_MS, type WriteBreak } from "./write_break.ts";

const NAMES = ["standard input", "standard output", "standard error"];
/** A busy pipeline's waits are shorter than this, and are not worth a turn of the machine. */
const SHORT_WAIT_MS = 10;
/** Where SIGPIPE is ignored, a program is told so often that its reader has gone, and then ended. */
const MAX_BROKEN_WRITES = 16;
const MAX_PUT_OFF = 1 << 20;
const NOTHING = new Uint8Array(0);

/** What a stream needs of the console. */
export interface StreamOwner {
  readonly machine: Machine;
  readonly queue: OutputQueue;
  readonly writeBreak: WriteBreak;
  /** Runs a host call that may block for good, during which the guest cannot answer Ctrl-C. */
  blocking<T>(action: () => T): T;
  /** Runs a wait for input. Ctrl-C cuts it short, and then `onBreak` is thrown. */
  breakable(wait: () => void, onBreak: Error): void;
  /** Waits with the guest's timers and interrupt handlers running. */
  sleepUntilReadable(fd: number): void;
  flush(): void;
}

function joined(first: Uint8Array, second: Uint8Array): Uint8Array {
  const both = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

export class CallerStream implements StandardStream, OutputTarget {
  readonly kind: StandardStream["kind"];
  readonly name: string;
  readonly fd: number;
  /** Counts reads and writes, as a sign that the program is at work. */
  transfers = 0;
  /** The negative errno of a write that has failed, else 0. */
  writeError = 0;
  beforeSend?: () => void;
  /** Sees every byte that is written. */
  tap?: (byte: number) => void;
  /** A window's keys, which calls for single characters get while the stream has nothing for them. */
  windowKeys?: { peek(): number | undefined; read(): number };
  readonly #owner: StreamOwner;
  readonly #type: DescriptorType;
  readonly #encoding?: TextEncoding;
  #input?: InputBuffer;
  /** What Ctrl-C throws in the read that is under way. */
  #onBreak?: Error;
  /** Until a write has succeeded none is buffered, so that the program itself hears of a full disk. */
  #proven = false;
  #hasWritten = false;
  #brokenWrites = 0;
  /** What Ctrl-C has kept from a full pipe for now. */
  #putOff: Uint8Array = NOTHING;
  #hasSought = false;
  #hasMoved = false;

  constructor(owner: StreamOwner, index: 0 | 1 | 2) {
    const { caller, options } = owner.machine;
    this.#owner = owner;
    this.name = NAMES[index];
    this.fd = caller.fds[index];
    const type = this.#type = descriptorType(this.fd);
    const isPipe = type === "fifo" || type === "socket" || type === "device" ||
      (type === "file" && options.text);
    this.kind = isPipe ? "pipe" : type;
    if (options.text) {
      this.#encoding = new TextEncoding(
        codePage(options.codepage),
        (byte) => owner.queue.putByte(this, byte),
        localeCharset(caller),
        (text) => owner.machine.warn(text),
      );
    }
  }

  get input(): InputBuffer {
    return this.#input ??= this.#openInput();
  }

  read(into: Uint8Array, onBreak?: Error): number {
    this.transfers++;
    if (this.#type === "closed") return -Errno.EBADF;
    this.#onBreak = onBreak;
    const count = this.input.read(into);
    this.#onBreak = undefined;
    return count;
  }

  readByte(onBreak?: Error): number {
    if (this.windowKeys && this.#isDry) return this.windowKeys.read();
    this.transfers++;
    this.#onBreak = onBreak;
    const input = this.input, byte = input.readByte();
    this.#onBreak = undefined;
    if (byte < 0 && input.error) {
      this.#owner.machine.fail(`cannot read ${this.name}: ${describeErrno(input.error)}`);
    }
    return byte;
  }

  peekByte(): number | undefined {
    return this.windowKeys && this.#isDry ? this.windowKeys.peek() : this.input.peekByte();
  }

  buffered(): Uint8Array {
    return this.input.buffered();
  }

  skip(count: number): void {
    if (count > 0) this.transfers++;
    this.input.moveBy(count);
  }

  write(data: Uint8Array): number {
    if (this.#type === "closed") return this.writeError = -Errno.EBADF;
    if (this.#encoding || this.tap) {
      for (const byte of data) this.writeByte(byte);
      return data.length;
    }
    this.transfers++;
    if (this.#proven) return this.#owner.queue.put(this, data);
    return this.#owner.queue.putThrough(this, data);
  }

  writeByte(byte: number): void {
    this.tap?.(byte);
    this.writeUntapped(byte);
  }

  writeUntapped(byte: number): void {
    this.transfers++;
    if (this.#encoding) this.#encoding.put(byte);
    else this.#owner.queue.putByte(this, byte);
  }

  send(data: Uint8Array): number {
    if (this.#type === "null") return data.length;
    this.beforeSend?.();
    const earlier = this.#putOff;
    const all = earlier.length > 0 ? joined(earlier, data) : data, count = this.#sendAll(all);
    this.#hasWritten = true;
    this.#proven = count === all.length;
    if (this.#proven) return data.length;
    this.writeError = count < 0 ? count : -Errno.ENOSPC;
    const isHopeless = count === -Errno.EPIPE && ++this.#brokenWrites > MAX_BROKEN_WRITES;
    if (isHopeless || earlier.length > 0) throw writeFailure(this, this.writeError);
    return count;
  }

  /** At the request's end: the negative errno of any write that has failed, else 0. */
  confirmWrites(): number {
    this.#sendPutOff();
    return this.writeError || (this.#type === "file" && this.#hasWritten ? delayedWriteError(this.fd) : 0);
  }

  seek(offset: number, whence: number): number {
    if (this.kind === "pipe") return this.#seekInPipe(offset, whence);
    this.#owner.queue.flush();
    this.#dropInput();
    // Under `>>` DOS starts at the end, where the host moves only with the first write.
    if (!this.#hasSought && isAppending(this.fd)) seekFile(this.fd, 0, Whence.END);
    this.#hasSought = true;
    this.#hasMoved ||= whence === Whence.SET || offset !== 0;
    return seekFile(this.fd, offset, whence);
  }

  /** Most writes of no bytes are just empty strings, and must not cut off what others have written. */
  truncate(): number {
    if (this.kind !== "file" || !this.#hasMoved || isAppending(this.fd)) return 0;
    this.#owner.queue.flush();
    this.#dropInput();
    return truncateHere(this.fd);
  }

  /** Lets out what the conversion holds back. */
  endOutput(): void {
    this.#encoding?.end();
  }

  /** Leaves the descriptor as if only what the program has used had been read. */
  giveBack(): void {
    this.#input?.giveBack();
  }

  get #isDry(): boolean {
    return (this.input.peekByte() ?? -1) < 0;
  }

  #sendAll(data: Uint8Array): number {
    const { machine, writeBreak } = this.#owner;
    const mayPutOff = this.#putOff.length < MAX_PUT_OFF;
    let patienceMs = Infinity;
    const patience = () => patienceMs = mayPutOff ? writeBreak.patienceMs : Infinity;
    this.#putOff = NOTHING;
    const count = writeBreak.whileWriting(() =>
      this.#owner.blocking(() => machine.caller.write(this.fd, data, patience))
    );
    if (count === data.length || patienceMs > 0) return count;
    this.#putOff = data.slice(Math.max(count, 0));
    machine.at(machine.now() + RESPITE_MS, () => this.#sendPutOff());
    return data.length;
  }

  #sendPutOff(): void {
    if (this.#putOff.length > 0) this.send(NOTHING);
  }

  #dropInput(): void {
    this.giveBack();
    this.#input = undefined;
  }

  #seekInPipe(offset: number, whence: number): number {
    const input = this.#input;
    if (!input || whence === Whence.END) return -Errno.ESPIPE;
    const moved = input.moveBy(whence === Whence.SET ? offset - input.position : offset);
    return moved ? input.position : -Errno.ESPIPE;
  }

  #openInput(): InputBuffer {
    const { machine } = this.#owner;
    const raw = new InputBuffer(this.#openSource());
    if (!machine.options.text) return raw;
    return new InputBuffer(
      new TextSource(
        raw,
        codePage(machine.options.codepage),
        (text) => machine.warn(text),
        localeCharset(machine.caller),
      ),
    );
  }

  #openSource(): Source {
    const type = this.#type, fd = this.fd, owner = this.#owner, { caller } = owner.machine;
    if (type === "null" || type === "closed") return EMPTY_SOURCE;
    const readiness = { fd, event: "read" as const, ready: false };
    const waitFor = (timeoutMs: number) => {
      readiness.ready = false;
      caller.wait([readiness], timeoutMs);
      return readiness.ready;
    };
    const awaitReady = () => {
      const onBreak = this.#onBreak, wait = () => waitFor(SHORT_WAIT_MS) || owner.sleepUntilReadable(fd);
      this.#onBreak = undefined;
      owner.flush();
      if (onBreak) owner.breakable(wait, onBreak);
      else owner.blocking(wait);
      this.#onBreak = onBreak;
    };
    const input: InputDescriptor = {
      fd,
      isReady: () => waitFor(0),
      awaitReady,
      read(into) {
        if (type !== "file") {
          const count = transferAtOnce("read", fd, into);
          if (count >= 0 || count === -Errno.EBADF) return count;
          awaitReady();
        }
        return owner.blocking(() => caller.read(fd, into));
      },
    };
    return type === "fifo" || type === "socket"
      ? new PeekingSource(input, type)
      : seekingSource(input, type === "file");
  }
}
