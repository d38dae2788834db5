import { Address, type Assembler, NO_DEADLINE, RBP, RCX } from "./assembler.ts";

/** What JRCXZ reaches, less the jump over a landing and the longest instruction. */
const REACH = 127 - 2 - 15;
const LONGEST_STEP = 127;

/**
 * The ways out of a trace for checks that fail. A check must keep the guest's flags, so it is a JRCXZ, which is a
 * short jump. Its landing therefore stands among the code: after a jump where there is one, else jumped over.
 * Each entry of a landing adds to ECX its distance from the next, so that all share one tail.
 */
export class SideExits {
  readonly #sites: number[] = [];
  readonly #ips: number[] = [];
  #count = 0;

  /** `leave` gives the code that takes the guest's IP in EBP. */
  constructor(readonly a: Assembler, readonly leave: () => number) {
    a.onDeadline = () => this.land(true);
  }

  /** Leaves for the instruction at `ip` if ECX is zero; with a `width` of 8, the upper half must be. */
  add(ip: number, width: 4 | 8): void {
    const { a } = this;
    if (this.#count > 0 && Math.abs(ip - this.#ips[this.#count - 1]) > LONGEST_STEP) this.land(true);
    const site = a.skipIfZero(width);
    if (this.#count === 0) a.deadline = site + REACH;
    this.#sites[this.#count] = site;
    this.#ips[this.#count++] = ip;
  }

  /** Emits the landing for the checks so far. `reachable` says that code runs up to here. */
  land(reachable: boolean): void {
    const { a } = this, ips = this.#ips, last = this.#count - 1;
    if (last < 0) return;
    a.deadline = NO_DEADLINE;
    this.#count = 0;
    const over = reachable ? a.skip() : 0;
    for (let index = 0; index <= last; index++) {
      a.landShort(this.#sites[index]);
      const step = index < last ? ips[index] - ips[index + 1] : 0;
      if (step !== 0) a.lea(4, RCX, new Address(RCX, step));
    }
    a.lea(4, RBP, new Address(RCX, ips[last] | 0));
    a.jump(this.leave());
    if (reachable) a.landShort(over);
  }
}
