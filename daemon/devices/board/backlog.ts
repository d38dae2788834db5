import type { Vdm } from "../../vdd/vdd.ts";

/** Interrupts that a busy host has delayed are made up, unless they are later than this. */
export const MAX_TICK_LAG_MS = 250;
/** How soon an interrupt that is behind looks again whether the last one has been served. */
const RETRY_MS = 0.02;

/** Spaces out the periodic interrupts that are behind, so that none merges with the one before. */
export class Backlog {
  /** While there are any: the time from which the next may be delivered. */
  #pacedTo?: number;

  /** Times are in units of which `perMs` make a millisecond. */
  constructor(readonly vdm: Vdm, readonly irq: number, readonly perMs = 1) {}

  /** The time from which to count the next period: now, if the interrupt is too late to make up. */
  resumeFrom(due: number, now: number): number {
    return now - due > MAX_TICK_LAG_MS * this.perMs ? now : due;
  }

  /** Whether the interrupt for `due` is to be requested now. The next may then follow after `spacing`. */
  admit(due: number, now: number, spacing: number): boolean {
    const behind = this.#pacedTo !== undefined && this.resumeFrom(due, now) === due;
    if (behind && this.vdm.service("interruptController").isBusy(this.irq)) return false;
    this.#pacedTo = (this.#pacedTo ?? now) + spacing;
    return true;
  }

  /** When to try the interrupt for `due`. */
  nextTry(due: number, now: number): number {
    if (due <= now) return Math.max(this.#pacedTo ?? now, now + RETRY_MS * this.perMs);
    this.#pacedTo = undefined;
    return due;
  }
}
