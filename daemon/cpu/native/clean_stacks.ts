import type { Runtime } from "../runtime.ts";

interface Verdict {
  readonly start: number;
  readonly end: number;
  clean: boolean;
}

const MOST_VERDICTS = 16;

/** Knows which stack segments hold nothing that the store map marks, so that stores to them need not look. */
export class CleanStacks {
  readonly #verdicts: Verdict[] = [];

  /** Called when a stack that was found clean may no longer be. */
  onDoubt: () => void = () => {};

  constructor(readonly runtime: Runtime) {}

  isClean(start: number, end: number): boolean {
    const verdicts = this.#verdicts;
    for (let index = verdicts.length - 1; index >= 0; index--) {
      if (verdicts[index].start === start && verdicts[index].end === end) return verdicts[index].clean;
    }
    const clean = !this.runtime.isMapped(start, end - start);
    if (verdicts.push({ start, end, clean }) > MOST_VERDICTS && verdicts.shift()!.clean) this.onDoubt();
    return clean;
  }

  /** To be called whenever marks are added. */
  noteMarks(address: number, length: number): void {
    for (const verdict of this.#verdicts) {
      if (!verdict.clean || address >= verdict.end || verdict.start >= address + length) continue;
      verdict.clean = false;
      this.onDoubt();
    }
  }

  forget(): void {
    this.#verdicts.length = 0;
    this.onDoubt();
  }
}
