import { type DosError, Errors } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { Ending, terminate } from "../process/lifecycle.ts";
import { pushFrame } from "../process/psp.ts";

const Answer = { IGNORE: 0, RETRY: 1, ABORT: 2 } as const;
/** Not a disk; ignore, retry and fail are all allowed. */
const CHARACTER_DEVICE_ERROR = 0xb8;
/** INT 24h numbers errors from here. */
const FIRST_CRITICAL_ERROR = 19;

/** Asks INT 24h what to do about a device's error: true to try again, false to go on as if there was none. */
export function askToRetry(kernel: Kernel, device: number, error: DosError, writing: boolean): boolean {
  const { machine, regs, swapArea } = kernel;
  kernel.recordError(error);
  if (swapArea.inCriticalError) throw Errors.failedByHandler;
  const answer = machine.preserving(() => {
    pushFrame(kernel);
    regs.ah = CHARACTER_DEVICE_ERROR | Number(writing);
    regs.di = error.code - FIRST_CRITICAL_ERROR;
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
  if (answer !== Answer.IGNORE && answer !== Answer.RETRY) throw error;
  machine.poll();
  return answer === Answer.RETRY;
}
