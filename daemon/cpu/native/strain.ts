/** What events cost native code, in instructions of the WebAssembly tier. */
export const Cost = { EXIT: 24, UNTRANSLATED: 100, CODE_WRITE: 2500 } as const;

const BEARABLE = 100_000;
const SHORTEST_REST = 200_000, LONGEST_REST = 50_000_000;

/**
 * Tells when native code loses: in code that keeps rewriting itself, or is dense with instructions for the
 * interpreter, such as port accesses. The WebAssembly tier then runs for a while, longer each time.
 */
export class Strain {
  #level = 0;
  /** Instructions: those of the present rest that are left, those of the last, and those run natively since. */
  #left = 0;
  #lastRest = 0;
  #sinceRest = 0;

  get isResting(): boolean {
    return this.#left > 0;
  }

  reset(): void {
    this.#level = this.#left = this.#lastRest = 0;
  }

  /** Gives the length of the rest that begins now, or 0. */
  add(cost: number): number {
    if ((this.#level += cost) < BEARABLE) return 0;
    const again = this.#sinceRest < this.#lastRest;
    this.#left = this.#lastRest = again ? Math.min(this.#lastRest * 2, LONGEST_REST) : SHORTEST_REST;
    this.#level = this.#sinceRest = 0;
    return this.#left;
  }

  ranNatively(instructions: number): void {
    this.#level = Math.max(0, this.#level - instructions);
    this.#sinceRest = Math.min(this.#sinceRest + instructions, LONGEST_REST);
  }

  rested(instructions: number): void {
    this.#left = Math.max(0, this.#left - instructions);
  }
}
