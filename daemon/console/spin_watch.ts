import { TICK_MS } from "../bios/ticks.ts";
import { wholeStateDigest } from "../guest/state_digest.ts";
import type { Machine } from "../machine/machine.ts";

/** Polls that are so far apart may have a spin between them. */
const SPARSE_GAP = { instructions: 20_000, ms: 20 } as const;
/** How many such polls from one place come before a look: at first, and at most for a program at work. */
const POLLS_BEFORE_LOOK = { first: 4, most: 128 } as const;
const SAMPLE_INTERVAL_MS = 0.02;
/** Enough to meet one state twice in a loop that counts to a thousand, as Clipper's does. */
const MOST_SAMPLES = 800;
/** For so long after a look has found a spin, polls from the same place count as a part of it. */
const TRUST_MS = 2000;
/** How long the program runs after each of those polls. */
const TURN_MS = 0.3;

/**
 * Lets a program sleep that polls only once in a timer tick, and spins in between, as Clipper's do.
 * If its state comes round again with no call and no port access, only an interrupt can end its loop.
 */
export class SpinWatch {
  #last = { instructions: 0, time: 0, stack: 0, progress: 0 };
  #pollsAlike = 0;
  #pollsBeforeLook: number = POLLS_BEFORE_LOOK.first;
  #isLooking = false;
  #trustedUntil = 0;
  #spinningSince = Infinity;

  /** `progress` gives a number that changes whenever the program has read or written something. */
  constructor(readonly machine: Machine, readonly progress: () => number) {}

  get spinningMs(): number {
    return this.#spinningSince === Infinity ? 0 : this.machine.now() - this.#spinningSince;
  }

  polled(): void {
    const { machine } = this, { instructions } = machine, last = this.#last;
    if (instructions - last.instructions < SPARSE_GAP.instructions) {
      return void (last.instructions = instructions);
    }
    const poll = this.#last = {
      instructions,
      time: machine.now(),
      stack: machine.regs.esp,
      progress: this.progress(),
    };
    if (poll.stack !== last.stack || poll.progress !== last.progress) return this.#noteWork();
    if (poll.time < this.#trustedUntil) return void machine.at(poll.time + TURN_MS, () => this.#sleep());
    // The digest covers little of a flat segment.
    if (this.#isLooking || poll.time - last.time < SPARSE_GAP.ms || machine.cpuMode === "protected32") return;
    if (++this.#pollsAlike >= this.#pollsBeforeLook) this.#look();
  }

  #noteWork(): void {
    this.#pollsAlike = this.#trustedUntil = 0;
    this.#spinningSince = Infinity;
  }

  #sleep(): void {
    const { machine } = this, progress = this.progress(), end = machine.now() + TICK_MS;
    while (!machine.cpu.interruptLine && this.progress() === progress && machine.now() < end) {
      machine.idle(end - machine.now());
    }
  }

  #look(): void {
    const { machine } = this, digests = new Set<number>();
    let { hostCalls, instructions } = machine, samples = 0;
    const sample = (): void => {
      // Timers also fire within a long DOS call, while the guest stands still.
      if (machine.hostCalls !== hostCalls || machine.instructions === instructions) digests.clear();
      ({ hostCalls, instructions } = machine);
      if (digests.size === digests.add(wholeStateDigest(machine)).size) this.#conclude(true);
      else if (++samples === MOST_SAMPLES || this.#pollsAlike === 0) this.#conclude(false);
      else machine.at(machine.now() + SAMPLE_INTERVAL_MS, sample);
    };
    this.#isLooking = true;
    sample();
  }

  #conclude(spins: boolean): void {
    const now = this.machine.now(), { first, most } = POLLS_BEFORE_LOOK;
    this.#isLooking = false;
    this.#pollsBeforeLook = spins ? first : Math.min(2 * this.#pollsBeforeLook, most);
    if (!spins) return this.#noteWork();
    this.#trustedUntil = now + TRUST_MS;
    this.#spinningSince = Math.min(this.#spinningSince, now);
  }
}
