import { TICK_MS } from "../bios/ticks.ts";
import { wholeStateDigest } from "../guest/state_digest.ts";
import type { Machine } from "../machine/machine.ts";

/** Polls count only if they are so many instructions apart, so that a busy program pays little. */
const POLL_GAP = 20_000;
/** How long a program must poll from one place before a look: at first, and at most if it is found at work. */
const QUIET_MS = { first: 1000, most: 16_000 } as const;
const SAMPLE_INTERVAL_MS = 0.02;
/** Enough to meet one state twice in a loop that counts to a thousand, as Clipper's does. */
const MOST_SAMPLES = 800;
/** For so long after a look has found a spin, polls from the same place count as a part of it. */
const TRUST_MS = 2000;
/** How long the program runs on after such a poll. */
const TURN_MS = 0.3;

/**
 * Lets a program sleep whose state at its polls says too little for `IdleDetector`: it polls only once in a timer
 * tick, or has memory that is not seen there. So this looks between the polls, at random moments. If the state
 * comes round again with no port access, only an interrupt can end the loop.
 */
export class SpinWatch {
  /** Of the last poll that counted. */
  #instructions = 0;
  #stack = 0;
  #progress = 0;
  #quietMs: number = QUIET_MS.first;
  #nextLook = Infinity;
  #trustedUntil = 0;
  #spinningSince = Infinity;
  #hasTimer = false;

  /** `progress` gives a number that changes whenever the program has read or written something. */
  constructor(readonly machine: Machine, readonly progress: () => number) {}

  get spinningMs(): number {
    return this.#spinningSince === Infinity ? 0 : this.machine.now() - this.#spinningSince;
  }

  polled(): void {
    const { machine } = this, { instructions } = machine;
    if (instructions - this.#instructions < POLL_GAP) return;
    const now = machine.now(), stack = machine.regs.esp, progress = this.progress();
    if (stack !== this.#stack || progress !== this.#progress) this.#noteWork();
    [this.#instructions, this.#stack, this.#progress] = [instructions, stack, progress];
    if (this.#hasTimer) return;
    if (now < this.#trustedUntil) this.#after(TURN_MS, () => this.#sleep());
    else if (now >= this.#nextLook) this.#look();
  }

  #noteWork(): void {
    this.#nextLook = this.machine.now() + this.#quietMs;
    this.#trustedUntil = 0;
    this.#spinningSince = Infinity;
  }

  #after(ms: number, action: () => void): void {
    this.#hasTimer = true;
    this.machine.at(this.machine.now() + ms, () => {
      this.#hasTimer = false;
      action();
    });
  }

  get #isQuiet(): boolean {
    return this.progress() === this.#progress;
  }

  #sleep(): void {
    const { machine } = this, end = machine.now() + TICK_MS;
    while (!machine.cpu.interruptLine && this.#isQuiet && machine.now() < end) {
      machine.idle(end - machine.now());
    }
  }

  #look(): void {
    const { machine } = this, digests = new Set<number>();
    let { portAccesses, instructions } = machine, samples = 0;
    const sample = (): void => {
      // The digest covers little of a flat segment.
      if (++samples > MOST_SAMPLES || !this.#isQuiet || machine.cpuMode === "protected32") {
        return this.#conclude(false);
      }
      // Timers also fire within a long DOS call, while the guest stands still.
      if (machine.portAccesses !== portAccesses || machine.instructions === instructions) digests.clear();
      ({ portAccesses, instructions } = machine);
      // A call from protected mode passes through real mode, where the client's state is not seen.
      const isSeen = machine.cpu.protectedMode || !machine.hasProtectedModeServer;
      if (isSeen && digests.size === digests.add(wholeStateDigest(machine)).size) this.#conclude(true);
      else this.#after(SAMPLE_INTERVAL_MS, sample);
    };
    this.#after(SAMPLE_INTERVAL_MS, sample);
  }

  #conclude(spins: boolean): void {
    const now = this.machine.now();
    this.#quietMs = spins ? QUIET_MS.first : Math.min(2 * this.#quietMs, QUIET_MS.most);
    if (!spins) return this.#noteWork();
    this.#trustedUntil = now + TRUST_MS;
    this.#spinningSince = Math.min(this.#spinningSince, now);
  }
}
