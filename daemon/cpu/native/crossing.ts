import { Windows } from "../access/windows.ts";
import { addressOf, callerOf } from "../../host/executable_memory.ts";
import { CONTROL_FLAGS, Cr0, Flag, GUEST, Seg, SegmentField, segmentField, State } from "../layout.ts";
import type { Registers } from "../registers.ts";
import type { Runtime } from "../runtime.ts";
import { BIAS, CODE, Context, Field } from "./layout.ts";

const KEPT_APART = Flag.INTERRUPT | Flag.DIRECTION;

/** The way into native code and back: it converts between the interpreter's form of the state and that code's. */
export class Crossing {
  readonly windows: Windows;
  readonly #state: Int32Array;
  readonly #call: () => void;

  constructor(buffer: ArrayBuffer, readonly regs: Registers, readonly runtime: Runtime, enter: number) {
    this.#state = new Int32Array(buffer, 0, State.END >> 2);
    this.windows = new Windows(buffer, addressOf(new Uint8Array(buffer, GUEST, 1)));
    this.#call = callerOf(new Uint8Array(buffer, CODE + enter, 1), new Uint8Array(buffer, BIAS, 1));
  }

  /** Runs the code at `entry`, and gives an `Exit` or a site. */
  run(context: number, entry: number): number {
    const state = this.#state, isProtected = (context & Context.PROTECTED) !== 0;
    if (isProtected) {
      const wrapping = (context & Context.WRAPPING) !== 0;
      for (let segment = 0; segment < 6; segment++) this.windows.openProtected(segment, wrapping);
      state[segmentField(Seg.CS, SegmentField.RECORD) >> 2] = 0;
    } else this.windows.openReal();
    const control = this.#splitFlags(isProtected);
    const fpuIsAbsent = state[State.CR0 >> 2] & (Cr0.EMULATE | Cr0.TASK_SWITCHED);
    state[Field.FPU_READY >> 2] = fpuIsAbsent ? 0 : state[State.FPU_AWAY >> 2];
    state[Field.GATE >> 2] = entry;

    this.#call();

    const ax = state[Field.FLAGS >> 2], direction = state[Field.DIRECTION >> 2] & Flag.DIRECTION;
    this.regs.flags = control | state[Field.INTERRUPTS >> 2] | direction | (ax >> 8 & 0xff) |
      (ax & 1 ? Flag.OVERFLOW : 0);
    if (isProtected) this.runtime.updateMode();
    else this.windows.closeReal();
    return state[Field.GATE >> 2];
  }

  /** Gives the control flags that native code cannot change. */
  #splitFlags(isProtected: boolean): number {
    const state = this.#state, { flags } = this.regs, control = flags & CONTROL_FLAGS & ~KEPT_APART;
    const requesting = state[State.INTERRUPT_LINE >> 2] !== 0;
    const guarded = CONTROL_FLAGS & ~KEPT_APART & ~(isProtected ? Flag.IOPL : 0);
    state[Field.FLAGS >> 2] = (flags & 0xff) << 8 | (flags & Flag.OVERFLOW ? 1 : 0);
    state[Field.INTERRUPTS >> 2] = flags & Flag.INTERRUPT;
    state[Field.DIRECTION >> 2] = flags & Flag.DIRECTION ? -1 : 1;
    state[Field.NO_REQUEST >> 2] = requesting ? 0 : 1;
    state[Field.NO_ALIGNMENT >> 2] = ~flags & Flag.ALIGNMENT;
    state[Field.GUARDED_FLAGS >> 2] = guarded | (requesting ? Flag.INTERRUPT : 0);
    state[Field.GUARDED_VALUES >> 2] = control & guarded;
    state[Field.SHOWN_FLAGS >> 2] = control | (state[State.VIRTUAL >> 2] ? Flag.IOPL : 0);
    return control;
  }
}
