import type { Cpu } from "../cpu/cpu.ts";
import type { Caller, Readiness } from "../request/caller.ts";
import type { LockStep } from "../vdd/services/lock_step.ts";
import type { Cancel } from "../vdd/vdd.ts";
import { Clock } from "./clock.ts";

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
/** In lock step: instructions to the millisecond, and how many follow a port access before the step ends. */
const USUAL_RATE = 100_000, SLOW_RATE = 10_000, TURN_INSTRUCTIONS = 1000;
/** One access to a card on the ISA bus. */
const BUS_CYCLE_MS = 0.001;
/** In lock step the guest sleeps once it is this far ahead of the host. */
const MAX_LEAD_MS = 1;
/** How much lost time it makes up for: little under `--speed`, where that shows as a spurt. */
const MAX_LAG_MS = { paced: 20, held: 250 } as const;
/** A machine that is this far behind has waited in a system call, and its clock must show that. */
const BLOCKED_MS = 2000;

/** The machine's time: timers and watches, the CPU's slices between them, and sleep. */
export class Scheduler implements LockStep {
  readonly #clock: Clock;
  /** The latest first. */
  readonly #timers: Timer[] = [];
  #watches: readonly Watch[] = [];
  /** By the host's clock. */
  #nextPoll: number;
  /** The instructions of all slices so far, the present one as granted. */
  #granted = 0;
  #speedMips: number | undefined;
  /** The counts of instructions at which the two kinds of lock step end. */
  #heldUntil = 0;
  #slowUntil = 0;

  constructor(readonly cpu: Cpu, readonly caller: Caller, startMs: number, readonly beforeSleep: () => void) {
    this.#clock = new Clock(startMs, this);
    this.#nextPoll = startMs + POLL_MS;
    cpu.budget = 0;
  }

  now(): number {
    return this.#clock.now();
  }

  get instructions(): number {
    return this.#granted - this.cpu.budget;
  }

  /** A limit on the CPU is a lock step that never ends. */
  get speedMips(): number | undefined {
    return this.#speedMips;
  }
  set speedMips(mips: number | undefined) {
    this.#speedMips = mips;
    this.cpu.paced = mips !== undefined;
    this.#chooseRate();
    this.#shortenSlice();
  }

  spend(ms = BUS_CYCLE_MS): void {
    this.#heldUntil = Math.max(this.#heldUntil, this.instructions + TURN_INSTRUCTIONS);
    this.#chooseRate();
    this.#clock.advanceTo(this.now() + ms);
    this.#shortenSlice();
  }

  hold(ms: number): void {
    this.#heldUntil = Math.max(this.#heldUntil, this.instructions + ms * USUAL_RATE);
    this.spend(0);
  }

  holdSlowly(ms: number): void {
    this.#slowUntil = this.instructions + ms * SLOW_RATE;
    this.spend(0);
  }

  at(time: number, callback: () => void): Cancel {
    const timers = this.#timers, timer = { time, callback };
    let index = timers.length;
    while (index > 0 && timers[index - 1].time <= time) index--;
    timers.splice(index, 0, timer);
    if (index === timers.length - 1) this.#shortenSlice();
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

  #chooseRate(): void {
    const { instructions } = this, paced = this.#speedMips === undefined ? Infinity : this.#speedMips * 1000;
    const held = instructions < this.#slowUntil
      ? SLOW_RATE
      : instructions < this.#heldUntil
      ? USUAL_RATE
      : Infinity;
    const rate = Math.min(paced, held);
    this.#clock.setRate(rate === Infinity ? undefined : rate);
  }

  #sliceLength(now: number): number {
    const { rate } = this.#clock, ms = Math.min(this.#nextTimer - now, MAX_LEAD_MS);
    if (rate === undefined) {
      return Math.floor(Math.max(SHORTEST_SLICE, Math.min(ms * INSTRUCTIONS_PER_MS, LONGEST_SLICE)));
    }
    const held = (rate === SLOW_RATE ? this.#slowUntil : this.#heldUntil) - this.instructions;
    return Math.ceil(Math.max(1, Math.min(ms * rate, held > 0 ? held : Infinity, LONGEST_SLICE)));
  }

  #shortenSlice(): void {
    this.#grant(Math.min(this.cpu.budget, this.#sliceLength(this.now())));
  }

  #grant(budget: number): void {
    this.#granted += budget - this.cpu.budget;
    this.cpu.budget = budget;
  }

  /** Serves what is due, and gives the CPU its next slice. */
  nextSlice(): void {
    if (this.#clock.rate !== undefined) {
      this.#chooseRate();
      while (this.now() - this.#clock.hostTime() > MAX_LEAD_MS) this.#sleepUntil(this.now());
    }
    this.#grant(this.#sliceLength(this.poll()));
  }

  /** Serves what is due without sleeping; gives the time. */
  poll(): number {
    const clock = this.#clock, hostTime = clock.hostTime();
    if (hostTime >= this.#nextPoll) this.#wait(0);
    if (clock.rate !== undefined) this.#limitLag(hostTime);
    const now = clock.now(hostTime);
    this.#fireTimers(now);
    return now;
  }

  /** A starved host slows a held machine down, since a jump of its clock would spoil a count. */
  #limitLag(hostTime: number): void {
    const clock = this.#clock, lag = hostTime - clock.now();
    if (this.instructions >= this.#heldUntil || lag > BLOCKED_MS) {
      clock.advanceTo(hostTime - MAX_LAG_MS.paced);
    } else if (lag > MAX_LAG_MS.held) {
      clock.slip(lag - MAX_LAG_MS.held);
      this.#nextPoll -= lag - MAX_LAG_MS.held;
    }
  }

  /** Sleeps until a timer or watch has fired, or `limitMs` is over. In lock step it never wakes late. */
  idle(limitMs: number): void {
    const clock = this.#clock,
      end = Math.min(this.now() + Math.min(limitMs, LONGEST_SLEEP_MS), this.#nextTimer);
    if (clock.rate === undefined || end - clock.hostTime() > MAX_LEAD_MS) {
      this.#sleepUntil(end);
      if (clock.rate !== undefined) clock.advanceTo(Math.min(end, clock.hostTime()));
    } else clock.advanceTo(end);
    this.poll();
    this.#shortenSlice();
  }

  #sleepUntil(hostTime: number): void {
    this.beforeSleep();
    this.#wait(Math.max(0, hostTime - this.#clock.hostTime()));
  }

  #wait(timeoutMs: number): void {
    const watches = this.#watches;
    for (const watch of watches) watch.ready = false;
    this.caller.wait(watches, timeoutMs);
    this.#nextPoll = this.#clock.hostTime() + POLL_MS;
    for (const watch of watches) if (watch.ready && this.#watches.includes(watch)) watch.callback();
  }

  #fireTimers(now: number): void {
    // Bounded, so that a timer which sets itself for the past cannot keep the caller from being heard.
    for (let left = this.#timers.length + 64; left > 0 && this.#nextTimer <= now; left--) {
      this.#timers.pop()!.callback();
    }
  }
}
