import type { Vdm } from "../vdd/vdd.ts";

const PROBES = 8;

/**
 * Programs measure a device, or the CPU against it, when they start. So the first few uses that could be
 * such a measurement are slowed to the pace that the program was written for, and no later ones.
 */
export class Probes {
  #left = PROBES;
  #end = -Infinity;

  constructor(readonly vdm: Vdm, readonly pace: "hold" | "holdSlowly") {}

  get isSpent(): boolean {
    return this.#left === 0;
  }

  /** Says that a measurement may start now, and last this long. */
  start(ms: number): void {
    if (this.isSpent) return;
    const now = this.vdm.now();
    if (now + ms / 2 < this.#end) return;
    this.#left--;
    this.#end = now + ms;
    this.vdm.service("lockStep")[this.pace](ms);
  }
}
