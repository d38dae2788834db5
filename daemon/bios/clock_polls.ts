import { stateDigest } from "../guest/state_digest.ts";
import type { Machine } from "../machine/machine.ts";
import { biosData } from "./data_area.ts";
import { sleepUntil } from "./system.ts";
import { TICK_MS } from "./ticks.ts";

const DosCall = { GET_DATE: 0x2a, GET_TIME: 0x2c } as const;

/** Reads belong to one run if they have at most this many instructions, and no other DOS call, between them. */
const MAX_GAP = 20_000;
/** The digest does not see extended memory, so where that is in use only so bare a loop counts as waiting. */
const UNCHECKED_GAP = 150;
/**
 * After about this many reads in a run, the program is taken to need a new time. The number changes with each
 * wait, or a program that always happens to stop there would be made to wait every time.
 */
const IMPATIENT_READS = 12, IMPATIENCE_SPREAD = 8;
/** One that reads on this long after it got one did not need it, and for a while is not made to wait again. */
const NEEDLESS_READS = 4, NEEDLESS_PAUSE_MS = 1000;
/** A run of this many reads has waited for the clock to change, as a program does before it times some work. */
const POLLING_READS = 3;
/** Only the first few such measurements are stretched, or a game would be slowed in every frame. */
const STRETCHED_MEASUREMENTS = 8;
/** DOS tells the time in these steps. */
const HUNDREDTH_MS = 10;
/** How long a loop that only waits sleeps between two reads. */
const NAP_MS = 4;

/**
 * Watches calls that read the time. Some programs ask only so often for a new value, to name a temporary file,
 * and a fast machine would use up their tries within one tick. Others divide by the time that some work took,
 * which must not be zero. A program that only waits sleeps.
 */
export class ClockPolls {
  #reads = 0;
  #instructions = 0;
  #waits = 0;
  /** The read of this run that waited. */
  #waitedAt = Infinity;
  #noWaitBefore = 0;
  /** The read at which the state is taken; the next one is compared with it. */
  #checkAt = 0;
  #digest = 0;
  #lastReadTime = 0;
  #stretches = 0;

  constructor(readonly machine: Machine) {}

  /** Sees each INT 21h call, and passes it on. */
  watchDos(): false {
    const call = this.machine.regs.ah;
    if (call === DosCall.GET_TIME) this.noteRead();
    else if (call !== DosCall.GET_DATE) this.#reads = 0;
    return false;
  }

  /** Called before the time is read. */
  noteRead(): void {
    const { machine } = this, gap = machine.instructions - this.#instructions;
    if (gap > MAX_GAP && this.#reads >= POLLING_READS) this.#stretchMeasurement();
    if (gap > MAX_GAP || this.#reads === 0) {
      this.#reads = 0;
      this.#waitedAt = Infinity;
      this.#checkAt = IMPATIENT_READS - 2;
    }
    const reads = ++this.#reads;
    if (reads === this.#checkAt) this.#digest = stateDigest(machine);
    else if (reads === this.#checkAt + 1) this.#check(gap);
    else if (this.#isImpatient()) {
      this.#waitedAt = reads;
      this.#waits++;
      this.#awaitTick();
    } else if (reads >= this.#waitedAt + NEEDLESS_READS && reads < this.#waitedAt + 2 * NEEDLESS_READS) {
      this.#noWaitBefore = machine.now() + NEEDLESS_PAUSE_MS;
    }
    this.#instructions = machine.instructions;
    this.#lastReadTime = machine.now();
  }

  #stretchMeasurement(): void {
    if (this.#stretches === STRETCHED_MEASUREMENTS || this.machine.now() - this.#lastReadTime > TICK_MS) {
      return;
    }
    this.#stretches++;
    this.#awaitTick();
  }

  #isImpatient(): boolean {
    return this.#reads === IMPATIENT_READS + this.#waits % IMPATIENCE_SPREAD && this.#waitedAt === Infinity &&
      this.machine.now() >= this.#noWaitBefore;
  }

  /** A loop that changes something is checked ever more rarely. */
  #check(gap: number): void {
    const { machine } = this, { free, total } = machine.extended.statistics();
    if (this.#digest !== stateDigest(machine) || (free < total && gap > UNCHECKED_GAP)) {
      this.#checkAt *= 2;
      return;
    }
    machine.idle(NAP_MS);
    this.#reads = this.#checkAt - 2;
  }

  #awaitTick(): void {
    const { machine } = this, data = biosData(machine.memory), { ticks } = data;
    sleepUntil(machine, machine.now() + HUNDREDTH_MS + 1);
    // No tick comes while the program is in the timer's handler.
    sleepUntil(machine, machine.now() + 2 * TICK_MS, () => data.ticks !== ticks);
  }
}
