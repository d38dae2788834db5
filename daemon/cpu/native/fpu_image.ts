import { Mode, State } from "../layout.ts";
import { Control, Fpu, Head, setFpuMode, Slot, SLOT_MASK, Status } from "../x87/state.ts";
import { FPU_IMAGE } from "./layout.ts";

/** Offsets in what FNSAVE stores with a 32-bit operand size. */
const Saved = { CONTROL: 0, STATUS: 4, TAGS: 8, REGISTERS: 28 } as const;
const REGISTER_SIZE = 10, EMPTY_TAG = 3;
/** From TOP in the status word to the offset of a slot. */
const TOP_SHIFT = 6;

/**
 * Moves the x87's state between the interpreter's form and the image that the host's FPU loads and saves. It
 * stays in the image until the interpreter needs it. The pointers to the last instruction never move.
 */
export class FpuImage {
  readonly #view: DataView;

  constructor(readonly buffer: ArrayBuffer) {
    this.#view = new DataView(buffer);
  }

  #get(field: number): number {
    return this.#view.getInt32(field, true);
  }

  #set(field: number, value: number): void {
    this.#view.setInt32(field, value, true);
  }

  /** Whether the interpreter keeps doubles. */
  get #isFast(): boolean {
    return (this.#get(State.BASE_MODE) & Mode.FAST_FPU) !== 0;
  }

  lend(): void {
    const view = this.#view, top = this.#get(Fpu.TOP);
    if (this.#isFast) setFpuMode(this.buffer, false);
    let tags = 0;
    for (let index = 0; index < 8; index++) {
      const offset = (top + index * Slot.SIZE) & SLOT_MASK, slot = Fpu.SLOTS + offset;
      const saved = FPU_IMAGE + Saved.REGISTERS + index * REGISTER_SIZE, head = this.#get(slot + Slot.HEAD);
      this.#set(saved, this.#get(slot + Slot.SIGNIFICAND));
      this.#set(saved + 4, this.#get(slot + Slot.SIGNIFICAND + 4));
      view.setUint16(saved + 8, head, true);
      if (head & Head.EMPTY) tags |= EMPTY_TAG << (offset / Slot.SIZE * 2);
    }
    this.#set(FPU_IMAGE + Saved.CONTROL, this.#get(Fpu.CONTROL));
    this.#set(FPU_IMAGE + Saved.STATUS, this.#get(Fpu.STATUS) | top << TOP_SHIFT);
    this.#set(FPU_IMAGE + Saved.TAGS, tags);
    this.#set(State.FPU_AWAY, 1);
  }

  recall(): void {
    if (!this.#get(State.FPU_AWAY)) return;
    const status = this.#get(FPU_IMAGE + Saved.STATUS) & 0xffff, tags = this.#get(FPU_IMAGE + Saved.TAGS);
    const top = (status & Status.TOP) >> TOP_SHIFT;
    for (let index = 0; index < 8; index++) {
      const offset = (top + index * Slot.SIZE) & SLOT_MASK, slot = Fpu.SLOTS + offset;
      const saved = FPU_IMAGE + Saved.REGISTERS + index * REGISTER_SIZE;
      const empty = (tags >> (offset / Slot.SIZE * 2) & EMPTY_TAG) === EMPTY_TAG;
      this.#set(slot + Slot.SIGNIFICAND, this.#get(saved));
      this.#set(slot + Slot.SIGNIFICAND + 4, this.#get(saved + 4));
      this.#set(slot + Slot.HEAD, this.#view.getUint16(saved + 8, true) | (empty ? Head.EMPTY : 0));
    }
    this.#set(Fpu.CONTROL, this.#get(FPU_IMAGE + Saved.CONTROL) & Control.WRITABLE | Control.ALWAYS_SET);
    this.#set(Fpu.STATUS, status & ~Status.TOP);
    this.#set(Fpu.TOP, top);
    this.#set(State.FPU_AWAY, 0);
    if (this.#isFast) setFpuMode(this.buffer, true);
  }
}
