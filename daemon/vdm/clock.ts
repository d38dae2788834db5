/** The machine's time in milliseconds. It follows the host's clock, or else the count of instructions. */
export class Clock {
  /** Instructions to the millisecond; undefined while it follows the host. */
  rate: number | undefined;
  #epoch: number;
  /** The time at `#baseInstructions`. While it follows the host, the time that it may not fall below. */
  #base: number;
  #baseInstructions = 0;

  constructor(startMs: number, readonly counter: { readonly instructions: number }) {
    this.#epoch = performance.now() - startMs;
    this.#base = startMs;
  }

  hostTime(): number {
    return performance.now() - this.#epoch;
  }

  /** A caller that has just read the host's clock can spare a second reading. */
  now(hostTime?: number): number {
    if (this.rate === undefined) return Math.max(this.#base, hostTime ?? this.hostTime());
    return this.#base + (this.counter.instructions - this.#baseInstructions) / this.rate;
  }

  setRate(rate: number | undefined): void {
    if (rate === this.rate) return;
    this.advanceTo(0);
    this.rate = rate;
  }

  /** Gives up time that the machine is behind by, so that it is never made up. */
  slip(ms: number): void {
    this.#epoch += ms;
  }

  advanceTo(time: number): void {
    this.#base = Math.max(time, this.now());
    this.#baseInstructions = this.counter.instructions;
  }
}
