import { ByteQueue } from "../../common/byte_queue.ts";
import { Errno } from "../../host/libc.ts";
import { ModemLine } from "../../host/serial_lines.ts";
import { transfer } from "../../host/transfers.ts";
import type { Outcome } from "../../request/outcome.ts";
import type { SerialPort } from "../../vdd/services/ports.ts";
import type { Cancel, Vdm } from "../../vdd/vdd.ts";
import { LINGER_MS, RETRY_MS } from "./endpoints.ts";
import { GONE, type Medium } from "./medium.ts";

/** Beyond these, the sender on either side has to wait. */
export const RECEIVE_BUFFER = 0xf000, SEND_BUFFER = 0x4000;
const FLUSH_MS = 1;
/** A poll in vain takes about a microsecond, as on the ISA bus; and longer once the line has gone quiet. */
const POLLS_PER_MS = { lively: 1000, quiet: 50 } as const;
const QUIET_MS = 1000;

/** One port's cable. It buffers both ways, and makes the sender wait rather than lose a byte. */
export class Line implements SerialPort {
  readonly received = new ByteQueue();
  /** Called when bytes have come, there is room again, or the signals have changed. */
  onChange?: () => void;
  /** May take bytes out of what comes. */
  filter?: (data: Uint8Array) => Uint8Array;
  readonly #unsent = new ByteQueue();
  readonly #buffer = new Uint8Array(4096);
  #watched = -1;
  #stopWatching?: Cancel;
  #flushTimer?: Cancel;
  #isHeld = false;
  #polls = 0;
  #lastUse = 0;

  constructor(readonly vdm: Vdm, readonly medium: Medium) {
    medium.onChange = () => this.#changed();
    this.#watchInput();
  }

  /** The carrier of a peer that has left stays until its last byte has been taken. */
  get signals(): number {
    const { medium } = this;
    return medium.signals | (!medium.isHardware && this.received.length > 0 ? ModemLine.CARRIER : 0);
  }

  get unsent(): number {
    return this.#unsent.length;
  }

  get room(): number {
    return Math.max(0, SEND_BUFFER - this.unsent);
  }

  /** Whether all has left a real port, so that its speed may be changed. */
  get isDrained(): boolean {
    return this.medium.isHardware ? this.unsent === 0 && this.medium.backlog === 0 : this.room > 0;
  }

  /** Stops or lets go the sending. */
  set isHeld(isHeld: boolean) {
    this.#isHeld = isHeld;
    this.flush();
  }

  take(count: number): Uint8Array {
    const taken = this.received.take(count);
    this.#used();
    this.#watchInput();
    return taken;
  }

  /** Never waits: the caller has looked at `room`. */
  send(data: ArrayLike<number>): void {
    this.#unsent.push(data);
    this.#used();
    if (this.room === 0) this.flush();
    else this.#flushIn(FLUSH_MS);
  }

  discardUnsent(): void {
    this.#unsent.drop();
  }

  flush(): void {
    if (this.unsent === 0 || this.#isHeld) return;
    const count = this.medium.send(this.#unsent.bytes);
    this.#unsent.drop(count === GONE ? undefined : count);
    if (this.unsent > 0) this.#flushIn(count > 0 ? FLUSH_MS : this.#isQuiet ? 10 * RETRY_MS : RETRY_MS);
  }

  /** Sleeps until `done`; false if the time ran out first. Not for port hooks. */
  waitUntil(done: () => boolean, limitMs = Infinity): boolean {
    const { vdm } = this, end = vdm.now() + limitMs, cancel = vdm.at(end, () => {});
    vdm.waitUntil(() => done() || vdm.now() >= end);
    cancel();
    return done();
  }

  /** Notes a look at the status that found nothing to do, so that a program that only looks sleeps. */
  polledInVain(): void {
    if (++this.#polls < (this.#isQuiet ? POLLS_PER_MS.quiet : POLLS_PER_MS.lively)) return;
    this.#polls = 0;
    this.vdm.idle(1);
  }

  write(data: Uint8Array): boolean {
    this.waitUntil(() => this.room > 0);
    this.send(data);
    this.flush();
    return !this.medium.hasFailed;
  }

  peek(): number | undefined {
    return this.received.first ?? (this.medium.mayReceive ? undefined : -1);
  }

  read(): number {
    if (this.peek() === undefined) this.waitUntil(() => this.peek() !== undefined);
    return this.take(1)[0] ?? -1;
  }

  /** Sends the rest while the peer goes on taking it. The result counts the bytes that it did not take. */
  drain({ signal }: Outcome): number {
    const { vdm, medium } = this;
    this.#isHeld = false;
    for (let least = Infinity, since = 0;; vdm.host.wait([], RETRY_MS)) {
      this.flush();
      const left = this.unsent + (medium.backlog ?? 0);
      if (left < least) [least, since] = [left, vdm.now()];
      const givesUp = vdm.now() > since + LINGER_MS && !medium.isPatient;
      if (left === 0 || givesUp || signal !== undefined) return this.unsent;
    }
  }

  get #isQuiet(): boolean {
    return this.vdm.now() > this.#lastUse + QUIET_MS;
  }

  #used(): void {
    this.#polls = 0;
    this.#lastUse = this.vdm.now();
    this.vdm.service("activity").noteWork();
  }

  #flushIn(delayMs: number): void {
    this.#flushTimer ??= this.vdm.at(this.vdm.now() + delayMs, () => {
      this.#flushTimer = undefined;
      this.flush();
      this.#changed();
    });
  }

  #changed(): void {
    this.#watchInput();
    this.onChange?.();
  }

  #watchInput(): void {
    const fd = this.received.length + this.#buffer.length <= RECEIVE_BUFFER ? this.medium.input : -1;
    if (fd === this.#watched) return;
    this.#stopWatching?.();
    this.#stopWatching = fd < 0 ? undefined : this.vdm.watch(fd, () => this.#receive(fd));
    this.#watched = fd;
  }

  #receive(fd: number): void {
    const count = transfer("read", fd, this.#buffer), data = this.#buffer.subarray(0, Math.max(0, count));
    if (count > 0) this.received.push(this.filter?.(data) ?? data);
    else if (count !== -Errno.EAGAIN && count !== -Errno.EINTR) this.medium.inputEnded?.();
    this.#used();
    this.#changed();
  }
}
