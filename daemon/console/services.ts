/** One of the caller's descriptors 0 to 2, buffered, and converted under `--text`. */
export interface StandardStream {
  /** A terminal is DOS's CON device, and none of the methods below is used on it. */
  readonly kind: "terminal" | "file" | "pipe" | "null" | "closed";
  /**
   * Blocks for at least one byte: the count, 0 at the end, or a negative errno.
   * Ctrl-C during the wait throws `onBreak`, with nothing consumed; without one it ends the request.
   */
  read(into: Uint8Array, onBreak?: Error): number;
  /** The next byte, or -1 at the end. */
  readByte(onBreak?: Error): number;
  /** The next byte without consuming it: -1 at the end, undefined if none has come yet. */
  peekByte(): number | undefined;
  /** The bytes that have been read ahead, without consuming them or waiting. */
  buffered(): Uint8Array;
  /** Consumes some of those. */
  skip(count: number): void;
  /** The count or a negative errno. */
  write(data: Uint8Array): number;
  writeByte(byte: number): void;
  /** Runs before bytes leave for the host. */
  beforeSend?: () => void;
  /** As `lseek`: the new position or a negative errno. */
  seek(offset: number, whence: number): number;
  /** Cuts a file where the program has moved to, unless it is under `>>`: 0 or a negative errno. */
  truncate(): number;
}

/** The caller's streams, and the keyboard and screen behind CON. */
export interface Console {
  stream(index: 0 | 1 | 2): StandardStream;
  /** Shows text on CON, ANSI.SYS sequences included. With no terminal it goes to stream `fallback`. */
  write(data: Uint8Array, fallback?: 1 | 2): void;
  /** Waits for CON's next byte, without echo. An extended key is 0, then its scan code. */
  readKey(whileWaiting?: () => void): number;
  /** Whether the Ctrl-Z that stands for the end of the input has been given; one more read is an error. */
  readonly keysHaveEnded: boolean;
  /** Says that the program wants a key past the end of its input. A recording run then waits for its time-out. */
  inputEnded(): void;
  peekKey(): number | undefined;
  discardKeys(): void;
  /** Says that the program looked for input and found none; a program that does little else sleeps. */
  polledInVain(): void;
  /** Says that the program has worked on files, and so is not merely waiting between its polls. */
  noteWork(): void;
  /** Whether Ctrl-C or Ctrl-Break has come since the last call. `readKey` returns 3 for it. */
  takeBreak(): boolean;
  /** Whether Ctrl-C will end the request unless DOS takes it soon, even with BREAK OFF. */
  readonly breakIsOverdue: boolean;
  flush(): void;
  /** Runs `listener` at the request's end, before the last flush: for those who hold back bytes of a stream. */
  beforeEnd(listener: () => void): void;
  /** Flushes, and gives the terminal and unread input back to the host while `action` runs. */
  lendToHost<T>(action: () => T): T;
}

declare module "../vdd/services.ts" {
  interface Services {
    console: Console;
    /** For `--host-paths`: the host path for a DOS string, if that is a path. */
    hostPaths: { forOutput(text: string): string | undefined };
  }
}
