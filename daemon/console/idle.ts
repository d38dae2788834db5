import type { Machine } from "../vdd/machine.ts";

/** Polls in a row before a program can count as waiting, and between two sleeps. */
const POLLS_PER_SLEEP = 12;
/** The instructions between two polls of a bare loop, which may count its turns. */
const BARE_LOOP = 40;
/** The same for an event loop. Where extended memory is in use, no change in it is seen. */
const EVENT_LOOP = 20_000;
const UNCHECKED_EVENT_LOOP = 1500;
/** A loop that changes something is taken for waiting only after this long. */
const COUNTING_GRACE_MS = 150;
const FIRST_CHECK_MS = 2;
const MAX_CHECK_INTERVAL_MS = 500;
/** Conventional memory, without the vectors and the BIOS's clock. */
const WATCHED_START = 0x500;
const WATCHED_END = 0xa0000;

/**
 * Tells a program that only polls from one that polls while it works, and lets the first sleep.
 * A program waits if its polls are close together, with no output, and leave its memory as it was.
 */
export class IdleDetector {
  #polls = 0;
  /** When the present run of polls began, and when the program was found to be waiting. */
  #pollingSince = 0;
  #waitingSince = Infinity;
  #instructions = 0;
  #progress = 0;
  #nextCheck = 0;
  /** The state at the start of this round of polls, if it is being checked. */
  #digest?: number;

  /** `progress` gives a number that changes whenever the program has read or written something. */
  constructor(readonly machine: Machine, readonly progress: () => number) {}

  /** For how long the program has done nothing but wait. */
  get waitingMs(): number {
    return Math.max(this.machine.now() - this.#waitingSince, 0);
  }

  /** Notes a poll that found nothing; with `yields` the program itself says that it has nothing to do. */
  polled(yields = false): void {
    if (++this.#polls < (yields && this.#waitingSince !== Infinity ? 3 : POLLS_PER_SLEEP)) return;
    const { machine } = this, now = machine.now(), progress = this.progress();
    const gap = (machine.instructions - this.#instructions) / this.#polls;
    if (progress !== this.#progress || gap > EVENT_LOOP) {
      this.#progress = progress;
      this.#pollingSince = now;
      this.#waitingSince = Infinity;
      this.#nextCheck = now + FIRST_CHECK_MS;
      this.#digest = undefined;
    } else if (this.#digest !== undefined) this.#judge(now, gap, yields);
    else if (now >= this.#nextCheck) this.#digest = this.#takeDigest();

    // Short sleeps at first, for a program that waits for a moment of its own choosing.
    if (this.#waitingSince !== Infinity && this.#digest === undefined) machine.idle(1 + this.waitingMs / 4);
    this.#polls = 0;
    this.#instructions = machine.instructions;
  }

  #judge(now: number, gap: number, yields: boolean): void {
    const { free, total } = this.machine.extended.statistics(), pollingMs = now - this.#pollingSince;
    const isStill = this.#takeDigest() === this.#digest &&
      (free === total || gap < UNCHECKED_EVENT_LOOP || yields);
    const isBare = gap < (yields ? UNCHECKED_EVENT_LOOP : BARE_LOOP) && pollingMs > COUNTING_GRACE_MS;
    const wasWaiting = this.#waitingSince !== Infinity;
    this.#digest = undefined;
    this.#waitingSince = isStill || isBare ? Math.min(this.#waitingSince, now) : Infinity;
    // A timer interrupt may have spoiled the comparison, so a program that was waiting is soon tried again.
    const limit = this.#waitingSince !== Infinity ? MAX_CHECK_INTERVAL_MS : wasWaiting ? 0 : 50;
    this.#nextCheck = now + Math.min(pollingMs, limit);
  }

  #takeDigest(): number {
    const { memory: { bytes }, regs } = this.machine;
    const words = new Int32Array(
      bytes.buffer,
      bytes.byteOffset + WATCHED_START,
      (WATCHED_END - WATCHED_START) >> 2,
    );
    let digest = 0;
    for (const value of [regs.ebx, regs.ecx, regs.edx, regs.esi, regs.edi, regs.ebp]) {
      digest = Math.imul(digest, 31) + value | 0;
    }
    for (let i = 0; i < words.length; i++) digest = ((digest << 1) | (digest >>> 31)) + words[i] | 0;
    return digest;
  }
}
