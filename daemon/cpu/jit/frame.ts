import { Attention, SegmentField, State } from "../layout.ts";
import { Flags } from "../semantics/flags.ts";
import { segmentState, setState, setStateBits, state } from "../semantics/state.ts";
import type { Code, Label } from "../wasm/code.ts";
import type { Local, Val } from "../wasm/expr.ts";
import { and, load, maskOf, or, shl, shrU, type Size, truncate } from "../wasm/i32.ts";

/**
 * The machine state that a region keeps in locals, and the way out that writes it back.
 *
 * A register that the region never uses as 32 bits is narrow: its local holds the low word alone, so that
 * 16-bit code merges nothing.
 */
export class Frame {
  readonly flags: Flags;
  readonly budget: Local;
  /** A bit for each register that the code has used as 32 bits. If they were not all wide, emit again. */
  usedWide = 0;
  readonly #registers: (Local | undefined)[] = [];
  #written = 0;
  readonly #segmentBases: (Local | undefined)[] = [];
  readonly #exitIp: Local;
  readonly #exit: Label;
  readonly #exitToInterpreter: Label;

  constructor(readonly code: Code, readonly mode: number, readonly wide: number) {
    this.flags = new Flags(code, true);
    this.budget = code.local();
    this.#exitIp = code.local();
    this.#exit = code.openBlock();
    this.#exitToInterpreter = code.openBlock();
  }

  #register(index: number, size: Size): Local {
    if (size === 4) this.usedWide |= 1 << index;
    return this.#registers[index] ??= this.code.local();
  }

  #sizeOf(index: number): Size {
    return this.wide & (1 << index) ? 4 : 2;
  }

  /** The register itself, not a copy; with `loosely`, the bits above `size` are left as they are. */
  register(index: number, size: Size, loosely = false): Val {
    if (size === 1 && index >= 4) return truncate(shrU(this.#register(index & 3, 1), 8), 1);
    const local = this.#register(index, size);
    return loosely || size >= this.#sizeOf(index) ? local : truncate(local, size);
  }

  setRegister(index: number, size: Size, value: Val): void {
    const whole = size === 1 ? index & 3 : index, shift = whole === index ? 0 : 8;
    const local = this.#register(whole, size);
    const kept = maskOf(this.#sizeOf(whole)) & ~(maskOf(size) << shift);
    this.code.set(local, or(and(local, kept), shl(value, shift)));
    this.#written |= 1 << whole;
  }

  segmentBase(segment: number): Local {
    return this.#segmentBases[segment] ??= this.code.local();
  }

  reloadSegment(segment: number): void {
    this.code.set(this.segmentBase(segment), segmentState(segment, SegmentField.BASE));
  }

  /** Leaves the region; with `interpretFirst`, the instruction at `ip` is the interpreter's. */
  leave(ip: Val, interpretFirst: boolean): void {
    this.code.set(this.#exitIp, ip);
    this.code.br(interpretFirst ? this.#exitToInterpreter : this.#exit);
  }

  /** Adds the code that loads the locals and the code that stores them. */
  close(): void {
    const { code } = this;
    code.end();
    setStateBits(code, State.ATTENTION, Attention.STEP);
    code.end();
    this.#registers.forEach((local, index) => {
      if (this.#written & (1 << index)) {
        code.store(this.#sizeOf(index), 0, local!, State.REGISTERS + index * 4);
      }
    });
    setState(code, State.EIP, this.#exitIp);
    setState(code, State.BUDGET, this.budget);

    code.prepend(() => {
      this.#registers.forEach((local, index) =>
        code.set(local!, load(this.#sizeOf(index), 0, State.REGISTERS + index * 4))
      );
      this.#segmentBases.forEach((_, segment) => this.reloadSegment(segment));
      code.set(this.budget, state(State.BUDGET));
    });
  }
}
