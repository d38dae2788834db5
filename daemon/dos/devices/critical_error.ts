/** INT 24h: asking the program what to do about an error. */
import { type DosError, Errors } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { Ending, terminate } from "../process/lifecycle.ts";
import { pushFrame } from "../process/psp.ts";
import { NUL_DEVICE } from "./chain.ts";

const Answer = { IGNORE: 0, RETRY: 1, ABORT: 2 } as const;
/** The bits of AH. */
const Circumstance = {
  WRITING: 0x01,
  IN_DIRECTORY: 0x04,
  IN_DATA: 0x06,
  MAY_FAIL: 0x08,
  MAY_RETRY: 0x10,
  MAY_IGNORE: 0x20,
  NOT_A_DISK: 0x80,
} as const;
/** INT 24h numbers errors from here, and calls those past "general failure" by its number. */
const FIRST_CRITICAL_ERROR = 19;

/** Returns the handler's answer, unless that is to end the program. */
function askHandler(
  kernel: Kernel,
  error: DosError,
  circumstances: number,
  device: number,
  drive = 0,
): number {
  const { machine, regs, swapArea } = kernel;
  kernel.recordError(error);
  if (swapArea.inCriticalError) throw Errors.failedByHandler;
  const answer = machine.preserving(() => {
    pushFrame(kernel);
    regs.ah = circumstances | Circumstance.MAY_FAIL | Circumstance.MAY_RETRY;
    if (!(circumstances & Circumstance.NOT_A_DISK)) regs.al = drive;
    regs.di = Math.min(error.code, Errors.generalFailure.code) - FIRST_CRITICAL_ERROR;
    regs.bp = device >>> 16;
    regs.si = device;
    swapArea.inCriticalError = 1;
    machine.callInterrupt(0x24);
    swapArea.inCriticalError = 0;
    return regs.al;
  });
  if (answer === Answer.ABORT) {
    terminate(kernel, Ending.CRITICAL_ERROR, 0);
    machine.unwindTo(machine.callDepth);
  }
  machine.poll();
  return answer;
}

/** Asks about a character device's error: true to try again, false to go on as if there was none. */
export function askToRetry(kernel: Kernel, device: number, error: DosError, writing: boolean): boolean {
  const circumstances = Circumstance.NOT_A_DISK | Circumstance.MAY_IGNORE |
    (writing ? Circumstance.WRITING : 0);
  const answer = askHandler(kernel, error, circumstances, device);
  if (answer !== Answer.IGNORE && answer !== Answer.RETRY) throw error;
  return answer === Answer.RETRY;
}

/**
 * Runs a call of a kind that is older than SHARE. Its program expects no sharing or lock violation, so INT 24h
 * hears of one, and says whether to try again.
 */
export function reportingViolations<T>(
  kernel: Kernel,
  drive: () => number,
  action: () => T,
  writing = false,
): T {
  for (;;) {
    try {
      return action();
    } catch (error) {
      if (error !== Errors.sharingViolation && error !== Errors.lockViolation) throw error;
      const area = error === Errors.lockViolation ? Circumstance.IN_DATA : Circumstance.IN_DIRECTORY;
      const circumstances = area | (writing ? Circumstance.WRITING : 0);
      const answer = askHandler(kernel, error as DosError, circumstances, NUL_DEVICE, drive());
      if (answer !== Answer.RETRY) throw Errors.failedByHandler;
    }
  }
}
