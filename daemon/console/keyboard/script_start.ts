import type { Machine } from "../../machine/machine.ts";

/** What tells how far a program has got. */
export interface ProgramSigns {
  readonly machine: Machine;
  /** Whether the program may have a keyboard handler of its own. */
  readonly readsScanCodes: boolean;
  /** Goes up whenever the program works on files. */
  readonly workCount: number;
  readonly hasSlept: boolean;
}

const LOOK_INTERVAL_MS = 500;
/** For a text program with no keyboard handler, which nearly always asks in the end. */
const ASKING_MS = 3000;
const LATEST_MS = 5000;
/** A program that has run fewer, and has not slept, may only be slow to start on a busy host. */
const SETTLED_INSTRUCTIONS = 5_000_000;

/** Holds back the first key of `--keys` from a program that has not asked for one, until it seems ready. */
export class ScriptStart {
  readonly #begunAt: number;
  #nextLook: number;
  #workCount = 0;

  constructor(private readonly signs: ProgramSigns) {
    this.#begunAt = signs.machine.now();
    this.#nextLook = this.#begunAt + LOOK_INTERVAL_MS;
  }

  dueTime(now: number): number {
    if (now >= this.#nextLook && this.#nextLook > -Infinity) {
      this.#nextLook = this.#isReady(now - this.#begunAt) ? -Infinity : now + LOOK_INTERVAL_MS;
    }
    return this.#nextLook;
  }

  /** The script has begun, or times itself with a pause. */
  pass(): void {
    this.#nextLook = -Infinity;
  }

  #isReady(elapsedMs: number): boolean {
    const { machine, readsScanCodes, workCount, hasSlept } = this.signs;
    const isLoading = workCount !== this.#workCount;
    this.#workCount = workCount;
    const hasSettled = !isLoading && (hasSlept || machine.instructions > SETTLED_INSTRUCTIONS);
    return elapsedMs >= LATEST_MS || (hasSettled && (readsScanCodes || elapsedMs >= ASKING_MS));
  }
}
