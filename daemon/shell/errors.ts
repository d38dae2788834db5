import { Errors } from "../dos/errors.ts";

/** A command has failed: its message goes to standard error, and the shell goes on. */
export class CommandError extends Error {
  constructor(message: string, readonly status = 1) {
    super(message);
  }
}

/** A failure that also ends every running batch file. */
export class BatchError extends CommandError {}

/** Data has not reached its file. It ends a pipeline, and the shell can no longer end with status 0. */
export class WriteError extends CommandError {}

/** Ctrl-C has ended the command. */
export class Interrupted extends Error {
  /** The user has agreed to end the batch files too. */
  confirmed = false;
}

/** Whether the guest can still be called. Any other throw is leaving the machine, or this process. */
export function isShellError(error: unknown): error is CommandError | Interrupted {
  return error instanceof CommandError || error instanceof Interrupted;
}

/** `finally`, for clean-up that calls the guest. If both fail, the action's error is the one that is told. */
export function withCleanup<T>(action: () => T, cleanUp: () => void): T {
  let result: T;
  try {
    result = action();
  } catch (error) {
    try {
      if (isShellError(error)) cleanUp();
    } catch (second) {
      if (!(second instanceof CommandError)) throw second;
    }
    throw error;
  }
  cleanUp();
  return result;
}

/** Where COMMAND.COM's words are not the kernel's. */
const WORDING: Readonly<Record<number, string>> = {
  [Errors.outOfMemory.code]: "Insufficient memory",
  [Errors.invalidDrive.code]: "Invalid drive specification",
  [Errors.currentDirectory.code]: "Attempt to remove current directory",
  [Errors.notSameDevice.code]: "Not same device",
  [Errors.noMoreFiles.code]: "File not found",
  [Errors.diskFull.code]: "Insufficient disk space",
};

/** The message for one of DOS's error codes. */
export function dosMessage(code: number, subject = ""): string {
  const known = Object.values(Errors).find((error) => error.code === code)?.message;
  const message = WORDING[code] ??
    (known ? known[0].toUpperCase() + known.slice(1) : `Extended error ${code}`);
  return subject ? `${message} - ${subject}` : message;
}

export function dosFailure(code: number, subject?: string): CommandError {
  return new CommandError(dosMessage(code, subject));
}
