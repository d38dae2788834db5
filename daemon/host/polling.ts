import { bindLibc, checked, Errno } from "./libc.ts";

export const POLLIN = 0x1;
export const POLLOUT = 0x4;
export const POLLRDHUP = 0x2000;

const libc = bindLibc({
  ppoll: { parameters: ["buffer", "usize", "buffer", "pointer"], result: "i32" },
  pollAsync: { name: "poll", parameters: ["buffer", "usize", "i32"], result: "i32", nonblocking: true },
});

const LONGEST_SLEEP_MS = 3_600_000;
const timespec = new Int32Array(new ArrayBuffer(16));

/** A reusable list of descriptors to wait for. Negative descriptors are never ready. */
export class PollSet {
  #entries = new Int32Array(new ArrayBuffer(128));
  #count = 0;

  clear(): this {
    this.#count = 0;
    return this;
  }

  add(fd: number, events: number): this {
    if (this.#count * 2 === this.#entries.length) {
      const larger = new Int32Array(this.#entries.length * 2);
      larger.set(this.#entries);
      this.#entries = larger;
    }
    this.#entries[this.#count * 2] = fd;
    this.#entries[this.#count++ * 2 + 1] = events;
    return this;
  }

  /** Whether anything is ready. A signal, or an hour, ends the wait early. */
  wait(timeoutMs: number): boolean {
    const limit = Math.max(0, Math.min(timeoutMs, LONGEST_SLEEP_MS));
    timespec[0] = limit / 1000;
    timespec[2] = (limit % 1000) * 1e6;
    return libc.ppoll(this.#entries, BigInt(this.#count), timespec, null) > 0;
  }

  /** Whether the descriptor that was added at `index` is ready, has hung up or has failed. */
  isReady(index: number): boolean {
    return this.#entries[index * 2 + 1] >>> 16 !== 0;
  }
}

const single = new PollSet();

export function pollOne(fd: number, events: number, timeoutMs: number): boolean {
  return single.clear().add(fd, events).wait(timeoutMs);
}

/** Waits for input while this thread's event loop goes on. */
export async function untilReadable(fd: number): Promise<void> {
  const entry = Int32Array.of(fd, POLLIN);
  while (await libc.pollAsync(entry, 1n, -1) <= 0);
}

/** Repeats a libc call that a signal interrupted, and gives its result or the negative errno. */
export function uninterrupted(call: () => number): number {
  for (;;) {
    const result = checked(call());
    if (result !== -Errno.EINTR) return result;
  }
}

/** Sleeps, but no longer than until a signal comes. */
export function nap(milliseconds: number): void {
  pollOne(-1, 0, milliseconds);
}
