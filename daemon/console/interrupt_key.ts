import { Signal } from "../host/libc.ts";
import { killedBy } from "../request/outcome.ts";
import type { KeySupply } from "./keyboard/key_supply.ts";
import { chordFor } from "./keyboard/layout.ts";

/** How long a program that never reads the keyboard has, to let DOS see Ctrl-C. */
const GRACE_MS = 300;

/** Turns SIGINT into Ctrl-C on the PC's keyboard, and ends a program that does not notice it. */
export class InterruptKey {
  /** How many keys had been taken when the last one was typed. */
  #takenBefore = -1;

  constructor(readonly keys: KeySupply) {}

  /** False if the request should end at once. */
  press(programReadsKeys: boolean): boolean {
    const { keys } = this, { machine, taken } = keys;
    if (taken === this.#takenBefore) return false;
    this.#takenBefore = taken;
    keys.buffer.clear();
    keys.typist.interruptWith(chordFor(3));
    if (!programReadsKeys) {
      machine.at(machine.now() + GRACE_MS, () => {
        if (keys.taken === taken) throw killedBy(Signal.INT);
      });
    }
    return true;
  }
}
