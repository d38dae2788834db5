/** The eight registers as generated code sees them. */
import { setState, state } from "../semantics/state.ts";
import type { Code } from "../wasm/code.ts";
import type { Expr, Local, Type, Val } from "../wasm/expr.ts";
import { add, and, load, mul } from "../wasm/i32.ts";
import { Fpu, Head, Slot, SLOT_MASK } from "./state.ts";

/** What a compiled block knows of a register. */
export interface Facts {
  /** Undefined if unknown. */
  empty?: boolean;
  /** Its value is in the locals that `holder` gives. */
  held?: boolean;
  /** It has `Head.PLAIN`, and so is finite. */
  plain?: boolean;
}

/** Every change goes to memory at once, since compiled code may leave anywhere; locals only save reading. */
export class RegisterStack {
  /** Whether the block is known to have cleared C1. */
  c1IsClear = false;
  readonly #top: Local;
  /** How far TOP has moved since `begin`. */
  #moved = 0;
  #facts: Facts[] = [];
  readonly #holders = new Map<number, Local>();

  constructor(readonly code: Code) {
    this.#top = code.local();
  }

  /** Forgets all, and reads TOP. */
  begin(): this {
    this.code.set(this.#top, state(Fpu.TOP));
    this.#facts = [];
    this.c1IsClear = false;
    return this;
  }

  /** ST(`index`)'s offset from `Fpu.SLOTS`. ST(-1) is where a push goes. */
  slot(index: Val): Val {
    return index === 0 ? this.#top : and(add(this.#top, mul(index, Slot.SIZE)), SLOT_MASK);
  }

  head(index: Val): Expr {
    return load(4, this.slot(index), Fpu.SLOTS + Slot.HEAD);
  }

  isEmpty(index: Val): Expr {
    return load(1, this.slot(index), Fpu.SLOTS + Slot.VACANCY);
  }

  free(index: Val): void {
    this.code.store(1, this.slot(index), Head.EMPTY >> 16, Fpu.SLOTS + Slot.VACANCY);
    if (typeof index === "number") this.learn(index, { empty: true });
  }

  /** Moves TOP and leaves the tags. */
  rotate(by: number): void {
    this.code.set(this.#top, this.slot(by));
    setState(this.code, Fpu.TOP, this.#top);
    this.#moved += by;
  }

  pop(count: Val): void {
    if (typeof count !== "number") {
      const left = this.code.variable(count);
      return this.code.while(left, () => {
        this.pop(1);
        this.code.set(left, add(left, -1));
      });
    }
    for (let index = 0; index < count; index++) this.free(index);
    if (count > 0) this.rotate(count);
  }

  facts(index: number): Facts {
    return this.#facts[(this.#moved + index) & 7] ??= {};
  }

  /** Replaces what is known. */
  learn(index: number, facts: Facts): void {
    this.#facts[(this.#moved + index) & 7] = facts;
  }

  /** The function-wide local of this type that goes with a register. */
  holder(index: number, type: Type): Local {
    const key = type * 8 + ((this.#moved + index) & 7);
    if (!this.#holders.has(key)) this.#holders.set(key, this.code.local(type));
    return this.#holders.get(key)!;
  }
}
