import type { Cpu } from "../cpu/cpu.ts";
import type { Caller, Readiness } from "../request/caller.ts";
import type { Cancel } from "../vdd/vdd.ts";

interface Timer {
  readonly time: number;
  readonly callback: () => void;
}

interface Watch extends Readiness {
  readonly callback: () => void;
}

/** The most instructions between two looks at the clock. */
const LONGEST_SLICE = 100_000;
const SHORTEST_SLICE = 100;
/** About the interpreter's speed: compiled code just reaches the end of a slice early. */
const INSTRUCTIONS_PER_MS = 150_000;
/** How often a running guest's caller and watches are looked at. */
const POLL_MS = 2;
const LONGEST_SLEEP_MS = 1000;
/** A paced guest sleeps once it is this far ahead, and makes up for at most this much lost time. */
const PACE_LEAD_MS = 1, PACE_LAG_MS = 20;

/** The machine's time: the clock, timers and watches, the CPU's slices between them, and sleep. */
export class Scheduler {
  speedMips: number | undefined;
  readonly #epoch: number;
  /** The latest first. */
  readonly #timers: Timer[] = [];
  #watches: readonly Watch[] = [];
  #nextPoll: number;
  /** The instructions of all slices so far, the present one as granted. */
  #granted = 0;
  #pacedInstructions = 0;
  /** The time by which a paced guest should have run `#pacedInstructions`. */
  #pacedTime: number;

  constructor(readonly cpu: Cpu, readonly caller: Caller, startMs: number, readonly beforeSleep: () => void) {
    this.#epoch = performance.now() - startMs;
    this.#nextPoll = startMs + POLL_MS;
    this.#pacedTime = startMs;
    cpu.budget = 0;
  }

  now(): number {
    return performance.now() - this.#epoch;
  }

  get instructions(): number {
    return this.#granted - this.cpu.budget;
  }

  at(time: number, callback: () => void): Cancel {
    const timers = this.#timers, timer = { time, callback };
    let index = timers.length;
    while (index > 0 && timers[index - 1].time <= time) index--;
    timers.splice(index, 0, timer);
    if (index === timers.length - 1) {
      this.#grant(Math.min(this.cpu.budget, this.#sliceUntil(time, this.now())));
    }
    return () => {
      const index = timers.indexOf(timer);
      if (index >= 0) timers.splice(index, 1);
    };
  }

  watch(fd: number, callback: () => void): Cancel {
    const watch: Watch = { fd, event: "read", ready: false, callback };
    this.#watches = [...this.#watches, watch];
    return () => void (this.#watches = this.#watches.filter((other) => other !== watch));
  }

  get #nextTimer(): number {
    return this.#timers.length > 0 ? this.#timers[this.#timers.length - 1].time : Infinity;
  }

  #sliceUntil(time: number, now: number): number {
    const paced = this.speedMips === undefined ? undefined : this.speedMips * 1000;
    const instructions = Math.min(time - now, PACE_LEAD_MS) *
      Math.min(paced ?? Infinity, INSTRUCTIONS_PER_MS);
    return Math.floor(Math.max(paced ? 10 : SHORTEST_SLICE, Math.min(instructions, LONGEST_SLICE)));
  }

  #grant(budget: number): void {
    this.#granted += budget - this.cpu.budget;
    this.cpu.budget = budget;
  }

  /** Serves what is due, and gives the CPU its next slice. */
  nextSlice(): void {
    if (this.speedMips !== undefined) this.#pace(this.speedMips);
    else this.#pacedInstructions = this.instructions;
    const now = this.poll();
    this.#grant(this.#sliceUntil(this.#nextTimer, now));
  }

  /** Serves what is due without sleeping; gives the time. */
  poll(): number {
    const now = this.now();
    if (now >= this.#nextPoll) this.#wait(0);
    this.#fireTimers(now);
    return now;
  }

  #pace(mips: number): void {
    const { instructions } = this;
    this.#pacedTime = Math.max(this.#pacedTime, this.now() - PACE_LAG_MS) +
      (instructions - this.#pacedInstructions) / (mips * 1000);
    this.#pacedInstructions = instructions;
    for (let lead; (lead = this.#pacedTime - this.now()) > PACE_LEAD_MS && !this.cpu.interruptDue;) {
      this.#sleep(lead);
    }
  }

  /** Sleeps until a timer or watch has fired, or `limitMs` is over. */
  idle(limitMs: number): void {
    this.#sleep(limitMs);
    // Time spent asleep is no credit for a paced guest.
    this.#pacedTime = Math.max(this.#pacedTime, this.now());
  }

  #sleep(limitMs: number): void {
    this.beforeSleep();
    this.#wait(Math.max(0, Math.min(limitMs, LONGEST_SLEEP_MS, this.#nextTimer - this.now())));
    this.#fireTimers(this.now());
  }

  #wait(timeoutMs: number): void {
    const watches = this.#watches;
    for (const watch of watches) watch.ready = false;
    this.caller.wait(watches, timeoutMs);
    this.#nextPoll = this.now() + POLL_MS;
    for (const watch of watches) if (watch.ready && this.#watches.includes(watch)) watch.callback();
  }

  #fireTimers(now: number): void {
    // Bounded, so that a timer which sets itself for the past cannot keep the caller from being heard.
    for (let left = this.#timers.length + 64; left > 0 && this.#nextTimer <= now; left--) {
      this.#timers.pop()!.callback();
    }
  }
}
