import type { Source } from "./sources.ts";

/** Reads of this size go straight to the source. */
const LARGE = 16384;
const FIRST_CAPACITY = 4096;
const CAPACITY = 65536;

/** Buffered input. It keeps some bytes already read, since DOS programs seek back even in pipes. */
export class InputBuffer {
  #bytes = new Uint8Array(0);
  #next = 0;
  #end = 0;
  /** The stream position of `#bytes[0]`. */
  #origin = 0;
  /** The negative errno of the last read ahead, else 0. */
  error = 0;

  constructor(readonly source: Source) {}

  get position(): number {
    return this.#origin + this.#next;
  }

  isReady(): boolean {
    return this.#next < this.#end || this.source.isReady();
  }

  readByte(): number {
    return this.#next < this.#end || this.#refill() ? this.#bytes[this.#next++] : -1;
  }

  peekByte(): number | undefined {
    if (!this.isReady()) return undefined;
    return this.#next < this.#end || this.#refill() ? this.#bytes[this.#next] : -1;
  }

  /** Waits for bytes and shows them without consuming any; empty at the end. */
  available(): Uint8Array {
    if (this.#next === this.#end) this.#refill();
    return this.buffered();
  }

  buffered(): Uint8Array {
    return this.#bytes.subarray(this.#next, this.#end);
  }

  /** Waits for one byte, then takes all that has come: many programs take a short read for the end. */
  read(into: Uint8Array): number {
    let done = 0;
    while (done < into.length && (done === 0 || this.isReady())) {
      const count = this.#readSome(into, done);
      if (count <= 0) return done || count;
      done += count;
    }
    return done;
  }

  /** Moves within the buffered bytes, if the target is among them. */
  moveBy(distance: number): boolean {
    const next = this.#next + distance;
    if (next < 0 || next > this.#end) return false;
    this.#next = next;
    return true;
  }

  giveBack(): void {
    this.#end -= this.source.giveBack(this.#end - this.#next);
  }

  #readSome(into: Uint8Array, at: number): number {
    const wanted = into.length - at;
    if (this.#next === this.#end) {
      if (into.length >= LARGE) return this.#readPastBuffer(into.subarray(at));
      if (!this.#refill()) return this.error;
    }
    const count = Math.min(wanted, this.#end - this.#next);
    if (count === 1) into[at] = this.#bytes[this.#next];
    else into.set(this.#bytes.subarray(this.#next, this.#next + count), at);
    this.#next += count;
    return count;
  }

  #readPastBuffer(into: Uint8Array): number {
    const count = this.source.read(into);
    this.#origin += this.#end + Math.max(count, 0);
    this.#next = this.#end = 0;
    return count;
  }

  #refill(): boolean {
    if (this.#bytes.length - this.#end < FIRST_CAPACITY / 2) this.#makeRoom();
    const count = this.source.readAhead(this.#bytes.subarray(this.#end));
    this.error = Math.min(count, 0);
    if (count > 0) this.#end += count;
    return count > 0;
  }

  #makeRoom(): void {
    const kept = this.#bytes.subarray(Math.max(this.#end - LARGE, 0), this.#end);
    if (this.#bytes.length < CAPACITY) this.#bytes = new Uint8Array(this.#end ? CAPACITY : FIRST_CAPACITY);
    this.#bytes.set(kept);
    this.#origin += this.#end - kept.length;
    this.#next = this.#end = kept.length;
  }
}
