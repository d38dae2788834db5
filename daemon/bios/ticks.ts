import { DAY_MS } from "../common/time.ts";
import { MAX_TICK_LAG_MS } from "../devices/board/backlog.ts";
import type { Vdm } from "../vdd/vdd.ts";
import { type BiosData, biosData } from "./data_area.ts";

const TICKS_PER_DAY = 0x1800b0;
export const TICK_MS = DAY_MS / TICKS_PER_DAY;

/** The count of timer ticks since midnight, in the data area. */
export class Ticks {
  readonly #vdm: Vdm;
  readonly #data: BiosData;
  /** The count that was last stored here, and when. */
  #stored = 0;
  #storedAt = 0;

  constructor(vdm: Vdm) {
    this.#vdm = vdm;
    this.#data = biosData(vdm.memory);
  }

  set(count: number): void {
    this.#store(count);
    this.#data.midnight = 0;
  }

  setFromClock(): void {
    this.set(Math.floor(this.#vdm.service("realTimeClock").localMs % DAY_MS / TICK_MS));
  }

  /** The timer interrupt's work. */
  advance(): void {
    this.#add(Math.max(1, this.#missed()));
    if (this.#data.motorTimeout > 0 && --this.#data.motorTimeout === 0) this.#data.motorStatus &= 0xf0;
  }

  /** For a reader that comes before the first interrupt after a long wait. */
  catchUp(): void {
    const missed = this.#missed();
    if (missed > 0) this.#add(missed - 1);
  }

  /** The ticks that the timer gave up, as while a read blocked; none if the guest keeps the count itself. */
  #missed(): number {
    const gap = this.#vdm.now() - this.#storedAt;
    return gap > TICK_MS + MAX_TICK_LAG_MS && this.#data.ticks === this.#stored
      ? Math.round(gap / TICK_MS)
      : 0;
  }

  #add(ticks: number): void {
    const count = this.#data.ticks + ticks;
    if (count >= TICKS_PER_DAY) this.#data.midnight = 1;
    this.#store(count % TICKS_PER_DAY);
  }

  #store(count: number): void {
    this.#data.ticks = this.#stored = count;
    this.#storedAt = this.#vdm.now();
  }
}
