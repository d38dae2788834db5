import { seekFile } from "../../host/files.ts";
import { Errno } from "../../host/libc.ts";
import { peekDescriptor, Whence } from "../../host/stream_descriptors.ts";

/** The caller's standard input, as a source sees it. */
export interface InputDescriptor {
  readonly fd: number;
  /** One blocking read: the count, 0 at the end, or a negative errno. */
  read(into: Uint8Array): number;
  isReady(): boolean;
  awaitReady(): void;
}

/** Where an input buffer gets its bytes. Counts are as for `read`. */
export interface Source {
  /** Whether a read would return at once. */
  isReady(): boolean;
  /** Reads bytes of which some may be given back. */
  readAhead(into: Uint8Array): number;
  /** Reads bytes for good. */
  read(into: Uint8Array): number;
  /** Leaves up to `unread` of the last bytes to the host's next reader, and says how many. */
  giveBack(unread: number): number;
}

export const EMPTY_SOURCE: Source = {
  isReady: () => true,
  readAhead: () => 0,
  read: () => 0,
  giveBack: () => 0,
};

/** A file, or a device: what was read ahead is given back by seeking, where that works. */
export function seekingSource(input: InputDescriptor, isFile: boolean): Source {
  return {
    isReady: () => isFile || input.isReady(),
    readAhead: (into) => input.read(into),
    read: (into) => input.read(into),
    giveBack: (unread) => unread > 0 && seekFile(input.fd, -unread, Whence.CURRENT) >= 0 ? unread : 0,
  };
}

/** A pipe or socket: bytes that are read ahead stay in it until the program has used them. */
export class PeekingSource implements Source {
  #peeked = 0;
  #scratch?: Uint8Array;

  constructor(readonly input: InputDescriptor, readonly type: "fifo" | "socket") {}

  isReady(): boolean {
    this.giveBack(0);
    return this.input.isReady();
  }

  readAhead(into: Uint8Array): number {
    this.giveBack(0);
    for (;;) {
      const count = peekDescriptor(this.input.fd, this.type, into);
      if (count >= 0) return this.#peeked = count;
      if (count !== -Errno.EAGAIN && count !== -Errno.EINTR) return this.input.read(into);
      this.input.awaitReady();
    }
  }

  read(into: Uint8Array): number {
    this.giveBack(0);
    return this.input.read(into);
  }

  giveBack(unread: number): number {
    const left = Math.min(unread, this.#peeked);
    let used = this.#peeked - left;
    this.#peeked = 0;
    if (used > (this.#scratch?.length ?? 0)) this.#scratch = new Uint8Array(used);
    // Another reader of the same pipe may have taken them meanwhile.
    while (used > 0 && this.input.isReady()) {
      const count = this.input.read(this.#scratch!.subarray(0, used));
      if (count <= 0) break;
      used -= count;
    }
    return left;
  }
}
