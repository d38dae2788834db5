/** A command has failed: its message goes to standard error, and the shell goes on. */
export class CommandError extends Error {
  constructor(message: string, readonly status = 1) {
    super(message);
  }
}

/** A failure that also ends every running batch file. */
export class BatchError extends CommandError {}

/** Ctrl-C has ended the command. */
export class Interrupted extends Error {
  /** The user has agreed to end the batch files too. */
  confirmed = false;
}

/** Whether the guest can still be called. Any other throw is leaving the machine, or this process. */
export function isShellError(error: unknown): error is CommandError | Interrupted {
  return error instanceof CommandError || error instanceof Interrupted;
}

/** `finally`, for clean-up that calls the guest. */
export function withCleanup<T>(action: () => T, cleanUp: () => void): T {
  let result: T;
  try {
    result = action();
  } catch (error) {
    if (isShellError(error)) cleanUp();
    throw error;
  }
  cleanUp();
  return result;
}

const DOS_MESSAGES: Readonly<Record<number, string>> = {
  0x01: "Invalid function",
  0x02: "File not found",
  0x03: "Path not found",
  0x04: "Too many open files",
  0x05: "Access denied",
  0x06: "Invalid handle",
  0x07: "Memory control blocks destroyed",
  0x08: "Insufficient memory",
  0x0a: "Invalid environment",
  0x0b: "Invalid format",
  0x0f: "Invalid drive specification",
  0x10: "Attempt to remove current directory",
  0x11: "Not same device",
  0x12: "File not found",
  0x13: "Write protect error",
  0x15: "Not ready",
  0x1c: "Printer out of paper",
  0x1d: "Write fault error",
  0x1e: "Read fault error",
  0x1f: "General failure",
  0x20: "Sharing violation",
  0x21: "Lock violation",
  0x27: "Insufficient disk space",
  0x50: "File exists",
};

export function dosFailure(code: number, subject = ""): CommandError {
  const message = DOS_MESSAGES[code] ?? `Extended error ${code}`;
  return new CommandError(subject ? `${message} - ${subject}` : message);
}

export class DiskFullError extends CommandError {
  constructor() {
    super("Insufficient disk space");
  }
}
