/** What the rest of the system needs of the kernel beyond INT 21h. */
export interface DosKernel {
  /** Runs the request's command to its end and returns the errorlevel. */
  runCommand(): number;
  /** Whether a program or driver is resident, so that the session must keep this VDM. */
  hasResidents(): boolean;
  /** The names of those, for `dosd ps`. */
  residents(): string[];
  /** The segment of the current PSP. */
  readonly currentPsp: number;
  /**
   * Runs a host program with the current process's handles 0 to 2 and directory.
   * The result is as for `Caller.run`.
   */
  runHostProgram(argv: string[]): number;
}

declare module "../vdd/services.ts" {
  interface Services {
    dos: DosKernel;
  }
}
