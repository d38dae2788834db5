import { Signal } from "../../host/libc.ts";
import { killedBy, type Outcome } from "../../request/outcome.ts";
import type { Vdm } from "../../vdd/vdd.ts";

/** How long a program has to make a call in which DOS can act on Ctrl-C. */
const PATIENCE_MS = 300;
/** How long after Ctrl-C writes do not wait for room, so that the program's handler gets to its end. */
export const RESPITE_MS = 1000;
/** How long a program that has failed after that still waits for its reader. */
const LAST_WAIT_MS = 250;

/** Ctrl-C while a write waits for room in a pipe: the write is put off, so that the program can be told. */
export class WriteBreak {
  /** Whether DOS has yet to act on it. */
  isPending = false;
  #isWriting = false;
  #respiteEnd = 0;
  #deadline = Infinity;

  constructor(private readonly vdm: Vdm) {}

  /** How much longer a write may wait for room. */
  get patienceMs(): number {
    const now = performance.now();
    return now < this.#respiteEnd ? 0 : Math.max(this.#deadline - now, 0);
  }

  whileWriting(write: () => number): number {
    this.#isWriting = true;
    try {
      return write();
    } finally {
      this.#isWriting = false;
    }
  }

  /** False if the request should end at once. */
  press(): boolean {
    if (!this.#isWriting || this.isPending) return false;
    this.isPending = true;
    const respiteEnd = this.#respiteEnd = performance.now() + RESPITE_MS;
    this.vdm.at(this.vdm.now() + PATIENCE_MS, () => {
      if (this.isPending && this.#respiteEnd === respiteEnd) throw killedBy(Signal.INT);
    });
    return true;
  }

  take(): boolean {
    const { isPending } = this;
    this.isPending = false;
    return isPending;
  }

  /** A program that has given up on Ctrl-C must not be kept by a reader that is stuck. */
  finish({ status }: Outcome): void {
    if (this.#respiteEnd === 0) return;
    if (this.isPending) throw killedBy(Signal.INT);
    const now = performance.now();
    if (status !== 0 && now < this.#respiteEnd) this.#deadline = now + LAST_WAIT_MS;
    this.#respiteEnd = 0;
  }
}
