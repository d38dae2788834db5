import { Attention, SegmentField, State } from "../layout.ts";
import { Flags } from "../semantics/flags.ts";
import { segmentState, setState, setStateBits, state } from "../semantics/state.ts";
import type { Code, Label } from "../wasm/code.ts";
import type { Local, Val } from "../wasm/expr.ts";
import { and, load, maskOf, or, shl, shrU, type Size, truncate } from "../wasm/i32.ts";

/** The values that a frame holds are numbered: the eight registers, then the six segment bases. */
const FIRST_BASE = 8;

/**
 * The registers and segment bases of a region, and its ways out. There are two ways to keep them:
 *
 * - Resident: in locals from entry to exit. This is best for code that loops inside its region.
 * - Written through: in the state, with copies in locals only along a path without joins. Entering and
 *   leaving then cost nothing, and V8 has next to nothing to merge, so it compiles several times faster.
 *
 * A register that the region never uses as 32 bits is narrow: its local holds the low word alone, so that
 * 16-bit code merges nothing.
 */
export class Frame {
  readonly flags: Flags;
  readonly budget: Local;
  /** A bit for each register that the code has used as 32 bits. If they were not all wide, emit again. */
  usedWide = 0;
  /** A bit for each value whose local is up to date. */
  inLocals = 0;
  /** The nesting of the present block's own statements: what is deeper may not run. */
  blockDepth = 0;
  readonly #locals: (Local | undefined)[] = [];
  #written = 0;
  readonly #exitIp: Local;
  readonly #exit: Label;
  readonly #exitToInterpreter: Label;

  constructor(readonly code: Code, readonly mode: number, readonly wide: number, readonly resident: boolean) {
    this.flags = new Flags(code, true);
    this.budget = code.local();
    this.#exitIp = code.local();
    this.#exit = code.openBlock();
    this.#exitToInterpreter = code.openBlock();
  }

  #sizeOf(register: number): Size {
    return this.wide & (1 << register) ? 4 : 2;
  }

  #fromState(index: number): Val {
    if (index >= FIRST_BASE) return segmentState(index - FIRST_BASE, SegmentField.BASE);
    return load(this.#sizeOf(index), 0, State.REGISTERS + index * 4);
  }

  #toState(register: number, value: Val): void {
    this.code.store(this.#sizeOf(register), 0, value, State.REGISTERS + register * 4);
  }

  #local(index: number): Local {
    return this.#locals[index] ??= this.code.local();
  }

  #isInLocal(index: number): boolean {
    return this.resident || (this.inLocals & (1 << index)) !== 0;
  }

  #get(index: number): Val {
    if (this.#isInLocal(index)) return this.#local(index);
    return this.code.depth > this.blockDepth
      ? this.#fromState(index)
      : this.#set(index, this.#fromState(index));
  }

  #set(index: number, value: Val): Local {
    this.code.set(this.#local(index), value);
    if (this.code.depth === this.blockDepth) this.inLocals |= 1 << index;
    return this.#local(index);
  }

  /** The register itself, not a copy; with `loosely`, the bits above `size` are left as they are. */
  register(index: number, size: Size, loosely = false): Val {
    if (size === 4) this.usedWide |= 1 << index;
    if (size === 1 && index >= 4) return truncate(shrU(this.#get(index & 3), 8), 1);
    const value = this.#get(index);
    return loosely || size >= this.#sizeOf(index) ? value : truncate(value, size);
  }

  setRegister(index: number, size: Size, value: Val): void {
    if (size === 4) this.usedWide |= 1 << index;
    const whole = size === 1 ? index & 3 : index, shift = whole === index ? 0 : 8;
    const kept = maskOf(this.#sizeOf(whole)) & ~(maskOf(size) << shift);
    const local = this.#set(whole, or(kept && and(this.#get(whole), kept), shl(value, shift)));
    if (this.resident) this.#written |= 1 << whole;
    else this.#toState(whole, local);
  }

  segmentBase(segment: number): Val {
    return this.#get(FIRST_BASE + segment);
  }

  reloadSegment(segment: number): void {
    const index = FIRST_BASE + segment;
    if (this.#isInLocal(index)) this.#set(index, this.#fromState(index));
  }

  /** Leaves the region; with `interpretFirst`, the instruction at `ip` is the interpreter's. */
  leave(ip: Val, interpretFirst: boolean): void {
    this.code.set(this.#exitIp, ip);
    this.code.br(interpretFirst ? this.#exitToInterpreter : this.#exit);
  }

  /** Runs `body` with all of the machine's state in memory, and takes it back from there. */
  lend(body: () => void): void {
    const { code } = this, count = this.resident ? FIRST_BASE + 6 : 0;
    for (let index = 0; index < Math.min(count, FIRST_BASE); index++) {
      this.#toState(index, this.#local(index));
    }
    setState(code, State.BUDGET, this.budget);
    body();
    for (let index = 0; index < count; index++) this.#set(index, this.#fromState(index));
    code.set(this.budget, state(State.BUDGET));
  }

  /** Adds the code that loads the locals and the code that stores them. */
  close(): void {
    const { code } = this;
    code.end();
    setStateBits(code, State.ATTENTION, Attention.STEP);
    code.end();
    this.#locals.forEach((local, index) => this.#written & (1 << index) && this.#toState(index, local!));
    setState(code, State.EIP, this.#exitIp);
    setState(code, State.BUDGET, this.budget);

    code.prepend(() => {
      if (this.resident) this.#locals.forEach((local, index) => code.set(local!, this.#fromState(index)));
      code.set(this.budget, state(State.BUDGET));
    });
  }
}
