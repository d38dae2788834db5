/** How messages and descriptors travel over a socket. */
import { closeDescriptor } from "../host/descriptors.ts";
import { Errno } from "../host/libc.ts";
import { POLLIN, pollOne } from "../host/polling.ts";
import { receiveWithDescriptors, sendWithDescriptors } from "../host/sockets.ts";
import { decodeHost, encodeHost } from "../host/text.ts";
import type { Outcome } from "../request/outcome.ts";
import { decodeMessage, encodeHeader, type Header, type Message } from "./messages.ts";

export const MAX_PAYLOAD = 4 << 20;
/** Those of a `run` message: the three standard ones, and the executable. */
export const RUN_DESCRIPTORS = 4;
const HEADER_SIZE = 16;
const MAX_HELD_DESCRIPTORS = 8;
const NOTHING = new Uint8Array(0);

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
  end?: "closed" | "reset" | "malformed";
  /** A larger payload is malformed. */
  maxPayload: number = MAX_PAYLOAD;
  readonly #usualBuffer: Uint8Array;
  #buffer: Uint8Array;
  #start = 0;
  #filled = 0;
  readonly #fds: number[] = [];

  /** `buffer` is for this channel alone, until it is closed. */
  constructor(readonly socket: number, buffer: Uint8Array = new Uint8Array(4096)) {
    this.#buffer = this.#usualBuffer = buffer;
  }

  /** Whether part of a message has been read from the socket already. */
  get hasBuffered(): boolean {
    return this.#filled > this.#start;
  }

  /** Whether `take` has a message without a look at the socket. */
  get hasWholeMessage(): boolean {
    const size = this.#filled - this.#start - HEADER_SIZE;
    return size >= 0 && size >= this.#word(3) >>> 0;
  }

  /** Whether descriptors were dropped, because this process has no room for them. */
  get lostDescriptors(): boolean {
    return this.#fds.includes(-1);
  }

  send(header: Header, payload: Uint8Array = NOTHING, fds: readonly number[] = []): boolean {
    encodeHeader(header, outgoing);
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
      if (size > this.maxPayload) this.end = "malformed";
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
    if (used > this.#fds.length || this.lostDescriptors) return undefined;
    this.#fds.splice(0, used);
    return fds;
  }

  /** Closes the descriptors that have arrived and were not taken. */
  dropDescriptors(): void {
    this.#fds.splice(0).forEach(closeDescriptor);
  }

  close(): void {
    this.dropDescriptors();
    closeDescriptor(this.socket);
  }

  #word(index: number): number {
    const bytes = this.#buffer;
    const at = this.#start + index * 4;
    return bytes[at] | bytes[at + 1] << 8 | bytes[at + 2] << 16 | bytes[at + 3] << 24;
  }

  #cut(size: number): Message | undefined {
    const from = this.#start + HEADER_SIZE;
    const payload = this.#buffer.subarray(from, from + size);
    const message = decodeMessage((index) => this.#word(index), payload);
    if (!message) this.end = "malformed";
    this.#start = from + size;
    return message;
  }

  #fill(needed: number): boolean {
    this.#buffer.copyWithin(0, this.#start, this.#filled);
    this.#filled -= this.#start;
    this.#start = 0;
    if (this.#filled === 0) this.#buffer = this.#usualBuffer;
    if (needed > this.#buffer.length) {
      const larger = new Uint8Array(needed);
      larger.set(this.#buffer);
      this.#buffer = larger;
    }
    const count = receiveWithDescriptors(this.socket, this.#buffer.subarray(this.#filled), this.#fds);
    if (this.#fds.length > MAX_HELD_DESCRIPTORS) this.end = "malformed";
    else if (count > 0) this.#filled += count;
    else if (count === -Errno.ECONNRESET) this.end = "reset";
    else if (count !== -Errno.EAGAIN && count !== -Errno.EINTR) this.end = "closed";
    return count > 0;
  }
}

export function sendOutcome(channel: Channel, { status, signal, message }: Outcome): void {
  const line = message === undefined ? undefined : encodeHost(`dos: ${message.replace(/\p{Cc}+/gu, " ")}\n`);
  channel.send({ type: "exit", status, signal: signal ?? 0 }, line);
}
