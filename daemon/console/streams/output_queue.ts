import { describeErrno, Errno } from "../../host/libc.ts";
import { failure, type RequestEnd } from "../../request/outcome.ts";

/** Writes of this size are not worth a copy. */
const LARGE = 8192;
/** V8 keeps an array this small on its heap, where it costs almost nothing. */
const FIRST_CAPACITY = 64;
const CAPACITY = 32768;

export interface OutputTarget {
  readonly name: string;
  /** Writes it all: the count, less only after an error, or a negative errno. */
  send(data: Uint8Array): number;
}

export function writeFailure(target: OutputTarget, errno: number): RequestEnd {
  return failure(`cannot write to ${target.name}: ${describeErrno(errno)}`);
}

/** One buffer for all of a request's output, so that it leaves in the order in which it was written. */
export class OutputQueue {
  #bytes = new Uint8Array(FIRST_CAPACITY);
  #length = 0;
  /** Whose bytes are waiting; undefined while there are none. */
  #target?: OutputTarget;

  /** `onFirstByte` must see to it that `flush` is called soon. */
  constructor(readonly onFirstByte: () => void) {}

  putByte(target: OutputTarget, byte: number): void {
    if (target !== this.#target || this.#length === this.#bytes.length) this.#prepare(target, 1);
    this.#bytes[this.#length++] = byte;
  }

  /** The result is as for `OutputTarget.send`. */
  put(target: OutputTarget, data: Uint8Array): number {
    const count = data.length;
    if (count >= LARGE) return this.putThrough(target, data);
    if (target !== this.#target || this.#length + count > this.#bytes.length) this.#prepare(target, count);
    if (count === 1) this.#bytes[this.#length] = data[0];
    else this.#bytes.set(data, this.#length);
    this.#length += count;
    return count;
  }

  putThrough(target: OutputTarget, data: Uint8Array): number {
    this.flush();
    return target.send(data);
  }

  /** The program was told that these bytes were written, so a failure ends the request. */
  flush(): void {
    const target = this.#target, length = this.#length;
    if (!target) return;
    this.#target = undefined;
    this.#length = 0;
    for (let done = 0; done < length;) {
      const count = target.send(this.#bytes.subarray(done, length));
      if (count <= 0) throw writeFailure(target, count || Errno.EIO);
      done += count;
    }
  }

  #prepare(target: OutputTarget, count: number): void {
    if (target !== this.#target || this.#length + count > CAPACITY) {
      this.flush();
      this.#target = target;
      this.onFirstByte();
    }
    const needed = this.#length + count;
    if (needed <= this.#bytes.length) return;
    const larger = new Uint8Array(needed <= 2048 ? 2048 : CAPACITY);
    larger.set(this.#bytes);
    this.#bytes = larger;
  }
}
