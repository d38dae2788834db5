/** The messages between a client and the daemon. shim/protocol.h is the same in C. */
import { Errno } from "../host/libc.ts";
import { POLLIN, pollOne } from "../host/polling.ts";
import { closeDescriptor, receiveWithDescriptors, sendWithDescriptors } from "../host/sockets.ts";
import { decodeHost, encodeHost } from "../host/text.ts";
import type { Outcome } from "../request/outcome.ts";

/** A message is four 32-bit words (type, `a`, `b`, the payload's size) and the payload. */
export const MessageType = {
  /** `a` arguments; `b` the umask and, from bit 9, the open descriptors. Strings as in `LaunchRequest`. */
  LAUNCH: 0x31534f44,
  /** The payload is a `dosd` command's name and arguments. */
  CONTROL: 1,
  /** The client got signal `a`. */
  SIGNAL: 2,
  /** The answer to OPEN_TERMINAL, with the descriptor if there is one. */
  TERMINAL: 3,
  /** The answer to RUN and CONTROL: the status `a`, or a negative errno, and any text. */
  RESULT: 4,
  /** End with status `a`, or by signal `b`, after writing the payload to stderr. */
  EXIT: 5,
  /** Nothing was run: this daemon is leaving, so start another. */
  RETRY: 6,
  /** Nothing was run: this daemon has another view of the system, so use the one for that view. */
  FOREIGN: 7,
  /** Stop by signal `a`, with the whole process group if `b`, and send SIGCONT when running again. */
  STOP: 8,
  /** Raise signal `a` in the client's process group. */
  SIGNAL_JOB: 9,
  OPEN_TERMINAL: 10,
  /** Should the daemon die: the first `a` bytes are a `termios` to set, the others are to be written. */
  RESCUE: 11,
  /** Run a child. Strings: directory, then `a` arguments. `b` has a bit for each descriptor sent; the fourth is the executable. */
  RUN: 12,
} as const;

export const MAX_PAYLOAD = 4 << 20;
export const OPEN_DESCRIPTORS_SHIFT = 9;
const HEADER_SIZE = 16;
const MAX_HELD_DESCRIPTORS = 8;
const NOTHING = new Uint8Array(0);

export interface Message {
  readonly type: number;
  readonly a: number;
  readonly b: number;
  /** Valid until the next message is taken. */
  readonly payload: Uint8Array;
}

export function packStrings(strings: readonly string[]): Uint8Array {
  return encodeHost(strings.map((text) => text + "\0").join(""));
}

export function unpackStrings(payload: Uint8Array): string[] {
  return decodeHost(payload).split("\0").slice(0, -1);
}

/** A bit for each descriptor that is open. */
export function descriptorMask(fds: readonly number[]): number {
  return fds.reduce((mask, fd, index) => fd < 0 ? mask : mask | 1 << index, 0);
}

const outgoing = new Int32Array(new ArrayBuffer(HEADER_SIZE));
const outgoingBytes = new Uint8Array(outgoing.buffer);

/** One end of a connection. */
export class Channel {
  /** Why no more messages will come: the peer closed, dropped what we sent unread, or sent nonsense. */
  end?: "closed" | "reset" | "oversized";
  #buffer: Uint8Array;
  #start = 0;
  #filled = 0;
  readonly #fds: number[] = [];

  /** `buffer` is for this channel alone, until it is closed. */
  constructor(readonly socket: number, buffer: Uint8Array = new Uint8Array(4096)) {
    this.#buffer = buffer;
  }

  /** Whether part of a message has been read from the socket already. */
  get hasBuffered(): boolean {
    return this.#filled > this.#start;
  }

  send(type: number, a = 0, b = 0, payload: Uint8Array = NOTHING, fds: readonly number[] = []): boolean {
    outgoing[0] = type;
    outgoing[1] = a;
    outgoing[2] = b;
    outgoing[3] = payload.length;
    let bytes = outgoingBytes;
    if (payload.length > 0) {
      bytes = new Uint8Array(HEADER_SIZE + payload.length);
      bytes.set(outgoingBytes);
      bytes.set(payload, HEADER_SIZE);
    }
    return sendWithDescriptors(this.socket, bytes, fds.filter((fd) => fd >= 0));
  }

  /** The next message if all of it has arrived. */
  take(): Message | undefined {
    while (!this.end) {
      const size = this.#filled - this.#start < HEADER_SIZE ? 0 : this.#word(3) >>> 0;
      if (size > MAX_PAYLOAD) this.end = "oversized";
      else if (this.#filled - this.#start >= HEADER_SIZE + size) return this.#cut(size);
      else if (!this.#fill(HEADER_SIZE + size)) break;
    }
    return undefined;
  }

  /** Waits for the next message; undefined at the end or when the time is over. */
  receive(timeoutMs: number): Message | undefined {
    let deadline: number | undefined;
    for (;;) {
      const message = this.take();
      if (message || this.end) return message;
      const now = performance.now();
      deadline ??= now + timeoutMs;
      if (now >= deadline) return undefined;
      pollOne(this.socket, POLLIN, deadline - now);
    }
  }

  /** `count` descriptors, -1 where `mask` has no bit; undefined if some did not arrive. */
  takeDescriptors(mask: number, count: number): number[] | undefined {
    const fds: number[] = [];
    let used = 0;
    for (let index = 0; index < count; index++) fds.push(mask >> index & 1 ? this.#fds[used++] : -1);
    if (used > this.#fds.length || this.#fds.includes(-1)) return undefined;
    this.#fds.splice(0, used);
    return fds;
  }

  close(): void {
    this.#fds.splice(0).forEach(closeDescriptor);
    closeDescriptor(this.socket);
  }

  #word(index: number): number {
    const bytes = this.#buffer;
    const at = this.#start + index * 4;
    return bytes[at] | bytes[at + 1] << 8 | bytes[at + 2] << 16 | bytes[at + 3] << 24;
  }

  #cut(size: number): Message {
    const from = this.#start + HEADER_SIZE;
    const payload = this.#buffer.subarray(from, from + size);
    const message = { type: this.#word(0), a: this.#word(1), b: this.#word(2), payload };
    this.#start = from + size;
    return message;
  }

  #fill(needed: number): boolean {
    this.#buffer.copyWithin(0, this.#start, this.#filled);
    this.#filled -= this.#start;
    this.#start = 0;
    if (needed > this.#buffer.length) {
      const larger = new Uint8Array(needed);
      larger.set(this.#buffer);
      this.#buffer = larger;
    }
    const count = receiveWithDescriptors(this.socket, this.#buffer.subarray(this.#filled), this.#fds);
    if (this.#fds.length > MAX_HELD_DESCRIPTORS) this.end = "oversized";
    else if (count > 0) this.#filled += count;
    else if (count === -Errno.ECONNRESET) this.end = "reset";
    else if (count !== -Errno.EAGAIN && count !== -Errno.EINTR) this.end = "closed";
    return count > 0;
  }
}

export function sendOutcome(channel: Channel, { status, signal, message }: Outcome): void {
  const line = message === undefined ? undefined : encodeHost(`dos: ${message.replace(/\p{Cc}+/gu, " ")}\n`);
  channel.send(MessageType.EXIT, status, signal ?? 0, line);
}
