/** Works out what native code may reach through each segment register. `native.ts` trusts these numbers. */
import { GUEST_SIZE, Seg, SegmentField, segmentField, State } from "../layout.ts";
import { WIDE_ACCESS, Window, windowOf } from "../native/layout.ts";
import { Attribute, isReadable, isWritable } from "../semantics/segments.ts";

const FOUR_GIB = 2 ** 32, NARROW_SIZE = 0x1_0000;

export class Windows {
  readonly #state: Uint32Array;

  /** `guestAddress` is the host address of the guest's memory. */
  constructor(buffer: ArrayBuffer, readonly guestAddress: number) {
    this.#state = new Uint32Array(buffer, 0, State.END >> 2);
  }

  #field(segment: number, field: number): number {
    return this.#state[segmentField(segment, field) >> 2];
  }

  #setPointer(segment: number): void {
    const at = (windowOf(segment) + Window.POINTER) >> 2;
    const pointer = this.guestAddress + this.#field(segment, SegmentField.BASE);
    this.#state[at] = pointer;
    this.#state[at + 1] = pointer / FOUR_GIB;
  }

  openReal(): void {
    for (let segment = 0; segment < 6; segment++) this.#setPointer(segment);
  }

  /** Native code changes only the selectors. */
  closeReal(): void {
    for (let segment = 0; segment < 6; segment++) {
      this.#state[segmentField(segment, SegmentField.BASE) >> 2] =
        this.#field(segment, SegmentField.SELECTOR) << 4;
    }
  }

  #expandsDown(segment: number): boolean {
    const kind = this.#field(segment, SegmentField.ATTRIBUTES) & (Attribute.CODE | Attribute.REVERSED);
    return kind === Attribute.REVERSED;
  }

  /** Whether only `Context.WRAPPING` reaches all of the segment. */
  wraps(segment: number): boolean {
    return this.#expandsDown(segment) ||
      this.#field(segment, SegmentField.BASE) + this.#field(segment, SegmentField.LIMIT) >= FOUR_GIB;
  }

  /** How many bytes native code may reach, with offsets below `most`: from LOW if it is `wrapping`, else from 0. */
  reach(segment: number, wrapping: boolean, most: number = FOUR_GIB): number {
    const attributes = this.#field(segment, SegmentField.ATTRIBUTES);
    const afterLimit = this.#field(segment, SegmentField.LIMIT) + 1,
      isBig = (attributes & Attribute.BIG) !== 0;
    // A 16-bit stack can then be searched for marks in full.
    if (segment === Seg.SS && !isBig) most = NARROW_SIZE;
    if (attributes === 0) return 0;
    if (this.#expandsDown(segment)) {
      return wrapping ? Math.max(0, Math.min(most, isBig ? FOUR_GIB : NARROW_SIZE) - afterLimit) : 0;
    }
    const inMemory = wrapping ? FOUR_GIB : Math.max(0, GUEST_SIZE - this.#field(segment, SegmentField.BASE));
    return Math.min(afterLimit, most, inMemory);
  }

  openProtected(segment: number, wrapping: boolean): void {
    const state = this.#state, at = windowOf(segment) >> 2, sign = wrapping ? 1 : -1;
    const attributes = this.#field(segment, SegmentField.ATTRIBUTES);
    const narrow = sign * this.reach(segment, wrapping, NARROW_SIZE);
    const wide = sign * Math.max(0, this.reach(segment, wrapping) - (WIDE_ACCESS - 1));
    const readable = isReadable(attributes), writable = isWritable(attributes);
    this.#setPointer(segment);
    state[at + (Window.NARROW_READ >> 2)] = readable ? narrow : 0;
    state[at + (Window.NARROW_WRITE >> 2)] = writable ? narrow : 0;
    state[at + (Window.WIDE_READ >> 2)] = readable ? wide : 0;
    state[at + (Window.WIDE_WRITE >> 2)] = writable ? wide : 0;
  }
}
