import { Signal } from "../host/libc.ts";
import { killedBy } from "../request/outcome.ts";
import type { KeySupply } from "./keyboard/key_supply.ts";
import { chordFor } from "./keyboard/layout.ts";

/** How long a program that never reads the keyboard has, before DOS acts as with BREAK ON. */
const PATIENCE_MS = 100;
/** How much longer it then has, to let DOS see Ctrl-C. */
const GRACE_MS = 200;

/** Turns SIGINT into Ctrl-C on the PC's keyboard, and ends a program that does not notice it. */
export class InterruptKey {
  /** How many keys had been taken when the last one was typed. */
  #takenBefore = -1;
  #isLate = false;

  constructor(readonly keys: KeySupply) {}

  /** Whether the program is about to be ended for leaving the key where it is. */
  get isOverdue(): boolean {
    return this.#isLate && this.keys.taken === this.#takenBefore;
  }

  /** False if the request should end at once. */
  press(programReadsKeys: boolean): boolean {
    const { keys } = this, { machine, taken } = keys;
    if (taken === this.#takenBefore) return false;
    this.#takenBefore = taken;
    this.#isLate = false;
    keys.buffer.clear();
    keys.typist.interruptWith(chordFor(3));
    if (programReadsKeys) return true;
    machine.at(machine.now() + PATIENCE_MS, () => {
      if (keys.taken !== taken) return;
      this.#isLate = true;
      machine.at(machine.now() + GRACE_MS, () => {
        if (keys.taken === taken) throw killedBy(Signal.INT);
      });
    });
    return true;
  }
}
