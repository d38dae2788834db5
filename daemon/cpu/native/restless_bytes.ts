/** Handing one instruction to the interpreter so often costs about as much as one patch of translated code. */
const FEWEST_TURNS = 1000;
const MOST_TURNS = 1_000_000;

/** The bytes of an image that keep being patched. The interpreter runs them for a while, longer each time. */
export class RestlessBytes {
  readonly #waits = new Map<number, { readonly turns: number; left: number }>();

  /** The first patch is free: compilers' run-times turn each INT of their x87 emulator into its instruction. */
  notePatch(offset: number): void {
    const last = this.#waits.get(offset)?.turns;
    const turns = last === undefined ? 0 : Math.min(Math.max(2 * last, FEWEST_TURNS), MOST_TURNS);
    this.#waits.set(offset, { turns, left: turns });
  }

  clear(): void {
    this.#waits.clear();
  }

  /** Whether an instruction is better left untranslated for now. `isDue` says that it is about to run. */
  holdBack(start: number, end: number, isDue: boolean): boolean {
    let isHeld = false;
    for (let offset = start; offset < end && this.#waits.size > 0; offset++) {
      const wait = this.#waits.get(offset);
      if (!wait || wait.left === 0) continue;
      isHeld = true;
      if (isDue) wait.left--;
    }
    return isHeld;
  }
}
