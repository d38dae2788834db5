import { stateDigest } from "../../guest/state_digest.ts";
import type { LockStep } from "../../vdd/services/lock_step.ts";
import type { Vdm } from "../../vdd/vdd.ts";

/** Reads with fewer instructions between them come from a loop that does little else. */
const TIGHT_GAP = 400;
/** More than three scan lines' worth: a loop that stays this long is not waiting for a horizontal blank. */
const PATIENT_READS = 100;
/** A wait for one blank, as text programs make against the CGA's snow, takes fewer reads than this. */
const SNOW_READS = 24;

/** Works out, from a program's reads of the status register, what kind of loop makes them. */
export class StatusLoop {
  /** Whether the last read came soon after the one before. */
  isTight = false;
  #instructions = 0;
  #signature = 0;
  /** How many reads in a row came from one instruction with the same registers. */
  #repeats = 0;
  #tightRepeats = 0;
  #digest = 0;
  #changesNothing = false;
  #di = 0;
  #readsAtDi = 0;

  constructor(readonly vdm: Vdm, readonly lockStep: LockStep) {}

  /** Whether the program has been waiting at this instruction, with or without other work. */
  get isWaiting(): boolean {
    return this.#repeats > 1;
  }

  /** Whether nothing would happen until the beam's next phase, but for more of the same reads. */
  get isIdle(): boolean {
    return this.#changesNothing && this.#tightRepeats > PATIENT_READS;
  }

  /** Whether this looks like a wait before each character: DI moves on every few reads. */
  get avoidsSnow(): boolean {
    return this.#readsAtDi < SNOW_READS;
  }

  noteRead(): void {
    const { regs } = this.vdm, { instructions } = this.lockStep;
    const signature = regs.eip + regs.ecx * 3 + regs.bx * 5 + regs.si * 7 + regs.di * 11 + regs.bp * 13;
    this.isTight = instructions - this.#instructions < TIGHT_GAP;
    this.#instructions = instructions;
    this.#readsAtDi = regs.di === this.#di ? this.#readsAtDi + 1 : 0;
    this.#di = regs.di;
    if (signature !== this.#signature) this.noteWork();
    this.#signature = signature;
    this.#repeats++;
    this.#tightRepeats = this.isTight ? this.#tightRepeats + 1 : 0;
    if (this.#changesNothing) return;
    // The loop may count its turns in memory.
    if (this.#tightRepeats === PATIENT_READS - 1) this.#digest = stateDigest(this.vdm);
    else if (this.#tightRepeats === PATIENT_READS) {
      this.#changesNothing = this.#digest === stateDigest(this.vdm);
    }
  }

  noteWork(): void {
    this.#repeats = this.#tightRepeats = 0;
    this.#changesNothing = false;
  }

  /** A program that goes on reading after a retrace, at the same DI, is counting lines. */
  noteRetrace(): void {
    this.#readsAtDi = SNOW_READS;
  }

  /** Gives the loop time to see a new phase. */
  noteNewPhase(): void {
    this.#tightRepeats = 0;
  }
}
