/**
 * Ties the machine's clock to the instructions that run, for a program that counts a loop against a device.
 * The program then sees the same times on any host, however fast or busy.
 */
export interface LockStep {
  /** Roughly how many instructions this request has run. */
  readonly instructions: number;
  /** Lets an access to a port take its time on the bus, and keeps the step for the loop's next turn. */
  spend(ms?: number): void;
  /** Keeps the step while the program runs for this long, at the pace of a Pentium. */
  hold(ms: number): void;
  /** The same at the pace of a 386, for a program that gives up after a fixed number of turns. */
  holdSlowly(ms: number): void;
}

declare module "../services.ts" {
  interface Services {
    lockStep: LockStep;
  }
}
