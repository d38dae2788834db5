/**
 * The messages between a client and the daemon, and between the daemon and a sandbox process.
 * On the wire each is four 32-bit words (its code, two fields, the payload's size) and the payload.
 * shim/protocol.h declares those of a client in C.
 */
export const MESSAGES = {
  /** Run a program. The payload has the strings of a `LaunchRequest`. */
  launch: { code: 0x31534f44, fields: ["argumentCount", "flags"] },
  /** The payload is a `dosd` command's name and arguments. */
  control: { code: 1, fields: [] },
  /** The client got this signal. */
  signal: { code: 2, fields: ["signal"] },
  /** The answer to `openTerminal`, with the descriptor if there is one. */
  terminal: { code: 3, fields: [] },
  /** The answer to `run` and `control`: a status or a negative errno, and any text. */
  result: { code: 4, fields: ["status"] },
  /** Write the payload to stderr, then end by the signal or, if that is 0, with the status. */
  exit: { code: 5, fields: ["status", "signal"] },
  /**
   * Nothing was run: this daemon is leaving, so start another. With a tag, it leaves because it has tighter
   * limits than the client; a client that hears so twice takes the socket with that tag.
   */
  retry: { code: 6, fields: ["socketTag"] },
  /** Nothing was run: take the socket with this tag or, if it is 0, the one for the client's view. */
  foreign: { code: 7, fields: ["socketTag"] },
  /** Stop by the signal, alone or with the whole process group, and send SIGCONT when running again. */
  stop: { code: 8, fields: ["signal", "wholeJob"] },
  /** Raise the signal in the client's process group. */
  signalJob: { code: 9, fields: ["signal"] },
  openTerminal: { code: 10, fields: [] },
  /** For the case that the daemon dies: the payload is a `termios` to set, then bytes to write. */
  rescue: { code: 11, fields: ["termiosSize"] },
  /**
   * Run a child. The strings are its directory, then its arguments. `descriptors` has a bit for each one that
   * is sent: the three standard ones, then the executable.
   */
  run: { code: 12, fields: ["argumentCount", "descriptors"] },
  /** For the same case: the payload names a directory to remove. An empty one takes that back. */
  leftover: { code: 13, fields: [] },

  /** To a sandbox process: enter the Landlock rules whose descriptor comes along. */
  confine: { code: 32, fields: [] },
  /** To a sandbox process: run the `Assignment` in the payload, on the descriptors that have a bit. */
  assign: { code: 33, fields: ["descriptors"] },
  /** To a sandbox process: the daemon is stopping. */
  shutdown: { code: 34, fields: [] },
  /** From a sandbox process: the payload is a line of the residents' names, then the session's new image. */
  image: { code: 35, fields: [] },
  /** From a sandbox process: open the file that the payload names. */
  open: { code: 36, fields: ["flags"] },
  /** From a sandbox process: run the `Errand` that the payload names. */
  errand: { code: 37, fields: [] },
  /** The answer to `open` and `errand`: how many descriptors come along, or a negative errno and any text. */
  opened: { code: 38, fields: ["count"] },
} as const;

export type MessageType = keyof typeof MESSAGES;

/** A message without its payload. */
export type Header<T extends MessageType = MessageType> = {
  [Type in T]: { readonly type: Type } & Readonly<Record<typeof MESSAGES[Type]["fields"][number], number>>;
}[T];

/** The payload is valid until the next message is taken. */
export type Message<T extends MessageType = MessageType> = Header<T> & { readonly payload: Uint8Array };

const TYPES = new Map(
  Object.entries(MESSAGES).map(([type, { code }]) => [code as number, type as MessageType]),
);

/** Fills in the first three of the words. */
export function encodeHeader(header: Header, words: Int32Array): void {
  const { code, fields } = MESSAGES[header.type];
  words[0] = code;
  words[1] = words[2] = 0;
  fields.forEach((field, index) => words[1 + index] = header[field as never]);
}

/** Undefined for an unknown code. */
export function decodeMessage(word: (index: number) => number, payload: Uint8Array): Message | undefined {
  const type = TYPES.get(word(0));
  if (!type) return undefined;
  const message: Record<string, unknown> = { type, payload };
  MESSAGES[type].fields.forEach((field, index) => message[field] = word(1 + index));
  return message as Message;
}
