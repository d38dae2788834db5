const FIRST_CAPACITY = 256;

/** Bytes that wait their turn. It grows as needed. */
export class ByteQueue {
  #buffer = new Uint8Array(new ArrayBuffer(FIRST_CAPACITY));
  #start = 0;
  #end = 0;

  get length(): number {
    return this.#end - this.#start;
  }

  /** A view of what waits, good until the next `push`. */
  get bytes(): Uint8Array {
    return this.#buffer.subarray(this.#start, this.#end);
  }

  /** The oldest byte, which stays. */
  get first(): number | undefined {
    return this.length > 0 ? this.#buffer[this.#start] : undefined;
  }

  push(data: ArrayLike<number>): void {
    if (this.#end + data.length > this.#buffer.length) {
      const { bytes } = this;
      this.#buffer = new Uint8Array(Math.max(FIRST_CAPACITY, 2 * (bytes.length + data.length)));
      this.#buffer.set(bytes);
      [this.#start, this.#end] = [0, bytes.length];
    }
    this.#buffer.set(data, this.#end);
    this.#end += data.length;
  }

  /** Forgets the oldest bytes, or all. */
  drop(count = this.length): void {
    this.#start += Math.min(count, this.length);
    if (this.length === 0) this.#start = this.#end = 0;
  }

  /** Removes the oldest bytes, or all, and gives a copy of them. */
  take(count = this.length): Uint8Array {
    const taken = this.bytes.slice(0, count);
    this.drop(count);
    return taken;
  }
}
