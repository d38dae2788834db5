import { BatchError } from "./errors.ts";
import type { Shell } from "./shell.ts";

/** These do nothing themselves, so the line after them may still test the errorlevel. */
const PASSES_STATUS_ON = /^[@ \t]*(?:$|:|rem\b|goto\b|exit(?:[ \t]*\/b)?[ \t]*$)/i;

/**
 * For `--errexit`: ends the batch files if the last command has failed, unless `next`, the line that is about
 * to run, looks at the errorlevel. That cannot excuse an internal command, which leaves the errorlevel alone.
 */
export function stopAfterFailure(shell: Shell, next: string): void {
  const { status } = shell;
  if (status === 0 || !shell.machine.options.errexit) return;
  if (shell.failure === 0 && (PASSES_STATUS_ON.test(next) || /\berrorlevel\b/i.test(next))) return;
  if (!shell.interactive) shell.exiting = true;
  throw new BatchError(`Stopped by --errexit after status ${status} - ${shell.lastCommand}`, status);
}
