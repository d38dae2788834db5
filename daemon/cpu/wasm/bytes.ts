const LONGEST_INTEGER = 5;

/** A growing buffer with WebAssembly's encodings. */
export class Bytes {
  #data = new Uint8Array(256);
  length = 0;

  #reserve(more: number): void {
    if (this.length + more <= this.#data.length) return;
    const larger = new Uint8Array(Math.max(this.#data.length * 4, this.length + more));
    larger.set(this.#data);
    this.#data = larger;
  }

  byte(value: number): void {
    if (this.length === this.#data.length) this.#reserve(1);
    this.#data[this.length++] = value;
  }

  unsigned(value: number): void {
    for (; value >>> 0 > 0x7f; value >>>= 7) this.byte(value | 0x80);
    this.byte(value);
  }

  signed(value: number): void {
    for (value |= 0; value > 0x3f || value < -0x40; value >>= 7) this.byte(value | 0x80);
    this.byte(value & 0x7f);
  }

  /** Leaves room for any signed 32-bit number, and gives its offset for `patchSigned`. */
  reserveSigned(): number {
    this.#reserve(LONGEST_INTEGER);
    return (this.length += LONGEST_INTEGER) - LONGEST_INTEGER;
  }

  patchSigned(offset: number, value: number): void {
    for (let i = 0; i < LONGEST_INTEGER; i++) {
      this.#data[offset + i] = ((value >> (7 * i)) & 0x7f) | (i < LONGEST_INTEGER - 1 ? 0x80 : 0);
    }
  }

  signed64(value: bigint): void {
    for (value = BigInt.asIntN(64, value); value > 0x3fn || value < -0x40n; value >>= 7n) {
      this.byte(Number(value & 0x7fn) | 0x80);
    }
    this.byte(Number(value & 0x7fn));
  }

  append(data: ArrayLike<number>): void {
    this.#reserve(data.length);
    this.#data.set(data, this.length);
    this.length += data.length;
  }

  /** The data with its length in front. */
  sized(data: ArrayLike<number>): void {
    this.unsigned(data.length);
    this.append(data);
  }

  name(text: string): void {
    this.unsigned(text.length);
    for (let i = 0; i < text.length; i++) this.byte(text.charCodeAt(i));
  }

  view(): Uint8Array<ArrayBuffer> {
    return this.#data.subarray(0, this.length);
  }
}
