import { stateDigest } from "../guest/state_digest.ts";
import type { Machine } from "../machine/machine.ts";
import type { Doze } from "./doze.ts";
import { SpinWatch } from "./spin_watch.ts";

/** How many polls make a round. The program is looked at once a round, and a waiting one then sleeps. */
const POLLS_PER_ROUND = { running: 11, waiting: 4 } as const;

/** The most instructions from one poll to the next with which a loop can still count as waiting. */
const MaxGap = {
  /** A loop this short waits even if it changes something, since it can only be counting its turns. */
  BARE: 40,
  /** The digest does not cover extended memory. While that is in use, a loop must be this short. */
  UNCHECKED: 1500,
  KEY_LOOP: 20_000,
  /** A text program that polls the mouse too is in its event loop, which can be long. */
  EVENT_LOOP: 200_000,
} as const;

/** A loop that changes something must have polled for this long before it counts as waiting. */
const COUNTING_GRACE_MS = 150;
/** After this long a wait, the program sleeps from tick to tick, and the ticks may come in bursts. */
export const LONG_WAIT_MS = 1500;
const EVENT_LOOP_SLEEP_MS = 150;
const FIRST_CHECK_MS = 2;
const CHECK_INTERVAL_MS = { running: 50, waiting: 2000 } as const;
/** An event loop polls from several routines, so it may take this many rounds to be met in the same one. */
const ROUNDS_PER_CHECK = 12;

/**
 * Tells a program that only polls from one that polls while it works, and lets the first sleep.
 * A program waits if its polls are close together, it reads and writes nothing, and its state comes round again.
 */
export class IdleDetector {
  readonly spins: SpinWatch;
  #polls = 0;
  #pollsSinceMouse = Infinity;
  /** When the present run of polls began, and when the program was found to be waiting. */
  #pollingSince = 0;
  #waitingSince = Infinity;
  #instructions = 0;
  #progress = 0;
  #nextCheck = 0;
  /** A long wait that a key or a clock's new second has broken off probably goes on, so its grace is short. */
  #graceMs = COUNTING_GRACE_MS;
  /** The digests of the states that the check under way has met. */
  #digests: number[] = [];

  /** `progress` gives a number that changes whenever the program has read or written something. */
  constructor(
    readonly machine: Machine,
    readonly progress: () => number,
    readonly doze: Doze,
  ) {
    this.spins = new SpinWatch(machine, progress);
  }

  /** For how long the program has done nothing but wait. */
  get waitingMs(): number {
    return this.#waitingSince === Infinity ? 0 : this.machine.now() - this.#waitingSince;
  }

  /** A program at work polls the keyboard at most. One that polls the mouse on a text screen is in its event loop. */
  get #isEventLoop(): boolean {
    return this.#pollsSinceMouse <= POLLS_PER_ROUND.running;
  }

  polledMouseInText(): void {
    this.#pollsSinceMouse = 0;
    this.polled();
  }

  /** Notes a poll that found nothing; with `yields` the program itself says that it has nothing to do. */
  polled(yields = false): void {
    this.#pollsSinceMouse++;
    if (
      ++this.#polls < (this.#waitingSince === Infinity ? POLLS_PER_ROUND.running : POLLS_PER_ROUND.waiting)
    ) return;
    const { machine } = this, now = machine.now(), progress = this.progress();
    const gap = (machine.instructions - this.#instructions) / this.#polls;
    if (progress !== this.#progress || gap > (this.#isEventLoop ? MaxGap.EVENT_LOOP : MaxGap.KEY_LOOP)) {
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

  /** The sleeps are short at first, since the program may be waiting for a time and not for a key. */
  #sleep(): void {
    const { machine, waitingMs } = this;
    if (waitingMs < LONG_WAIT_MS) return machine.idle(1 + waitingMs / 4);
    this.doze.renew();
    if (!this.#isEventLoop) return machine.idle();
    // A turn of an event loop costs far more than a timer interrupt, so it sleeps through several of those.
    const end = machine.now() + EVENT_LOOP_SLEEP_MS;
    machine.waitUntil(() => machine.now() >= end || this.progress() !== this.#progress);
  }

  #check(now: number, gap: number, yields: boolean): void {
    if (this.#isEventLoop && this.#waitingSince !== Infinity) {
      this.#nextCheck = now + CHECK_INTERVAL_MS.waiting;
      return;
    }
    const digest = stateDigest(this.machine), hasRecurred = this.#digests.includes(digest);
    if (!hasRecurred && this.#digests.push(digest) < ROUNDS_PER_CHECK) return;
    this.#digests.length = 0;
    const { free, total } = this.machine.extended.statistics(), pollingMs = now - this.#pollingSince;
    const isStill = hasRecurred && (free === total || gap < MaxGap.UNCHECKED || yields);
    const isPlainlyIdle = this.#isEventLoop || gap < (yields ? MaxGap.UNCHECKED : MaxGap.BARE);
    const waits = isStill || (isPlainlyIdle && pollingMs > this.#graceMs);
    this.#waitingSince = waits ? Math.min(this.#waitingSince, now) : Infinity;
    this.#nextCheck = now +
      Math.min(pollingMs, waits ? CHECK_INTERVAL_MS.waiting : CHECK_INTERVAL_MS.running);
  }
}
