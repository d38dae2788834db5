import type { Machine } from "../machine/machine.ts";
import type { Doze } from "./doze.ts";

/** The polls from one look at a program to the next, while it runs and once it is waiting. */
const POLLS_PER_ROUND = 11;
const POLLS_PER_SLEEP = 4;
/** The instructions between two polls of a bare loop, which may count its turns. */
const BARE_LOOP = 40;
/** The same for an event loop, and for another. Where extended memory is in use, no change in it is seen. */
const EVENT_LOOP = 200_000;
const KEY_LOOP = 20_000;
const UNCHECKED_KEY_LOOP = 1500;
/** A loop that changes something is taken for waiting only after this long. */
const COUNTING_GRACE_MS = 150;
export const LONG_WAIT_MS = 1500;
const EVENT_LOOP_SLEEP_MS = 150;
const FIRST_CHECK_MS = 2;
const CHECK_INTERVAL_MS = { running: 50, waiting: 2000 } as const;
/** An event loop polls in several places, so it may take this many rounds to be met in the same one. */
const ROUNDS_PER_CHECK = 12;
const SEGMENT_BYTES = 0x10000;
/** Below this are the vectors and the BIOS's clock. */
const FIRST_PROGRAM_ADDRESS = 0x500;

/**
 * Tells a program that only polls from one that polls while it works, and lets the first sleep.
 * A program waits if its polls are close together, with no input or output, and its state comes round again.
 */
export class IdleDetector {
  #polls = 0;
  #pollsSinceMouse = Infinity;
  /** When the present run of polls began, and when the program was found to be waiting. */
  #pollingSince = 0;
  #waitingSince = Infinity;
  #instructions = 0;
  #progress = 0;
  #nextCheck = 0;
  /** Short after a single interruption of a long wait, such as a key or a clock's new second. */
  #graceMs = COUNTING_GRACE_MS;
  /** The states that the check under way has met. */
  #digests: number[] = [];

  /** `progress` gives a number that changes whenever the program has read or written something. */
  constructor(
    readonly machine: Machine,
    readonly progress: () => number,
    readonly doze: Doze,
  ) {}

  /** For how long the program has done nothing but wait. */
  get waitingMs(): number {
    return this.#waitingSince === Infinity ? 0 : this.machine.now() - this.#waitingSince;
  }

  /** Work is broken off by a key; only an event loop keeps polling the mouse on a text screen. */
  get #isEventLoop(): boolean {
    return this.#pollsSinceMouse <= POLLS_PER_ROUND;
  }

  polledMouseInText(): void {
    this.#pollsSinceMouse = 0;
    this.polled();
  }

  /** Notes a poll that found nothing; with `yields` the program itself says that it has nothing to do. */
  polled(yields = false): void {
    this.#pollsSinceMouse++;
    if (++this.#polls < (this.#waitingSince === Infinity ? POLLS_PER_ROUND : POLLS_PER_SLEEP)) return;
    const { machine } = this, now = machine.now(), progress = this.progress();
    const gap = (machine.instructions - this.#instructions) / this.#polls;
    if (progress !== this.#progress || gap > (this.#isEventLoop ? EVENT_LOOP : KEY_LOOP)) {
      this.#progress = progress;
      this.doze.end();
      this.#graceMs = this.waitingMs > COUNTING_GRACE_MS ? FIRST_CHECK_MS : COUNTING_GRACE_MS;
      this.#pollingSince = now;
      this.#waitingSince = Infinity;
      this.#nextCheck = now + FIRST_CHECK_MS;
      this.#digests.length = 0;
    } else if (now >= this.#nextCheck) this.#check(now, gap, yields);

    if (this.#waitingSince !== Infinity && this.#digests.length === 0) this.#sleep();
    this.#polls = 0;
    this.#instructions = machine.instructions;
  }

  /** Briefly at first, for a program that waits for a moment of its own choosing. */
  #sleep(): void {
    const { machine, waitingMs } = this;
    if (waitingMs < LONG_WAIT_MS) return machine.idle(1 + waitingMs / 4);
    this.doze.renew();
    if (!this.#isEventLoop) return machine.idle();
    // A turn of an event loop costs much more than a tick.
    const end = machine.now() + EVENT_LOOP_SLEEP_MS;
    machine.waitUntil(() => machine.now() >= end || this.progress() !== this.#progress);
  }

  #check(now: number, gap: number, yields: boolean): void {
    if (this.#isEventLoop && this.#waitingSince !== Infinity) {
      this.#nextCheck = now + CHECK_INTERVAL_MS.waiting;
      return;
    }
    const digest = this.#takeDigest(), hasRecurred = this.#digests.includes(digest);
    if (!hasRecurred && this.#digests.push(digest) < ROUNDS_PER_CHECK) return;
    this.#digests.length = 0;
    const { free, total } = this.machine.extended.statistics(), pollingMs = now - this.#pollingSince;
    const isStill = hasRecurred && (free === total || gap < UNCHECKED_KEY_LOOP || yields);
    const isPlainlyIdle = this.#isEventLoop || gap < (yields ? UNCHECKED_KEY_LOOP : BARE_LOOP);
    const waits = isStill || (isPlainlyIdle && pollingMs > this.#graceMs);
    this.#waitingSince = waits ? Math.min(this.#waitingSince, now) : Infinity;
    this.#nextCheck = now +
      Math.min(pollingMs, waits ? CHECK_INTERVAL_MS.waiting : CHECK_INTERVAL_MS.running);
  }

  /** A hash of the registers and the data and stack segments, which hardly any work leaves untouched. */
  #takeDigest(): number {
    const { regs } = this.machine, data = regs.linear("ds", 0), stack = regs.linear("ss", 0);
    let digest = this.#hashSegment(data) ^ (stack === data ? 0 : this.#hashSegment(stack) * 3);
    for (const value of [regs.ebx, regs.ecx, regs.edx, regs.esi, regs.edi, regs.ebp]) {
      digest = Math.imul(digest, 31) + value | 0;
    }
    return digest;
  }

  #hashSegment(base: number): number {
    const { bytes } = this.machine.memory;
    const start = Math.min(Math.max(base, FIRST_PROGRAM_ADDRESS), bytes.length - SEGMENT_BYTES) & ~3;
    const words = new Int32Array(bytes.buffer, bytes.byteOffset + start, SEGMENT_BYTES >> 2);
    let hash = 0;
    for (let i = 0; i < words.length; i++) hash = ((hash << 1) | (hash >>> 31)) + words[i] | 0;
    return hash;
  }
}
