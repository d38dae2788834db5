/**
 * Fast mode: the common instructions on doubles. Whatever is not finite, and any stack fault, is left to
 * the exact meaning, so infinities, NaNs, huge exponents and their exceptions work as they always do.
 */
import { setState, state } from "../semantics/state.ts";
import type { Code } from "../wasm/code.ts";
import { type Expr, select, Type, type Val, type Val64 } from "../wasm/expr.ts";
import { and, eqz, or, shrU, signExtend } from "../wasm/i32.ts";
import { f32, f64, i64 } from "../wasm/wide.ts";
import { Order } from "./arithmetic.ts";
import { Format, FORMAT_BYTES } from "./formats.ts";
import type { RegisterStack } from "./register_stack.ts";
import { roundingMode } from "./rounding.ts";
import { Fpu, Head, Slot, Status } from "./state.ts";
import { expectTag, type Surroundings } from "./unit.ts";

/** The memory formats that a double holds in full. */
export const SHORT_FORMATS: readonly number[] = [Format.F32, Format.F64, Format.I16, Format.I32];

export class Doubles {
  readonly code: Code;
  readonly stack: RegisterStack;

  /** Only `inline` code has constant register numbers, and remembers anything. */
  constructor(readonly around: Surroundings, readonly inline: boolean) {
    this.stack = around.stack;
    this.code = around.stack.code;
  }

  /** The register's double, which is a NaN if it has none. */
  read(index: Val): Expr {
    const { code, stack } = this;
    const stored = f64.load(stack.slot(index), Fpu.SLOTS + Slot.DOUBLE);
    if (!this.inline) {
      this.around.giveUpIf(stack.isEmpty(index));
      return code.let(stored);
    }
    const at = index as number, holder = stack.holder(at, Type.F64);
    expectTag(this.around, at, false);
    if (!stack.facts(at).held) code.set(holder, stored);
    stack.facts(at).held = true;
    return code.let(holder);
  }

  readFinite(index: Val): Expr {
    const value = this.read(index);
    if (!this.#isPlain(index)) this.around.giveUpIf(f64.ne(value, value));
    return value;
  }

  #isPlain(index: Val): boolean {
    return this.inline && this.stack.facts(index as number).plain === true;
  }

  finite(value: Expr): Expr {
    const result = this.code.let(value);
    this.around.giveUpIf(eqz(f64.lt(f64.abs(result), f64.constant(Infinity))));
    return result;
  }

  /** `value` must be finite. */
  write(index: Val, value: Expr): void {
    const { code, stack } = this;
    if (!this.#isPlain(index)) code.store(4, stack.slot(index), Head.PLAIN, Fpu.SLOTS + Slot.HEAD);
    this.#writeDouble(index, value, true);
  }

  #writeDouble(index: Val, value: Expr, plain: boolean): void {
    const { code, stack } = this, double = code.let(value);
    code.storeValue(stack.slot(index), double, Fpu.SLOTS + Slot.DOUBLE);
    if (!this.inline) return;
    code.set(stack.holder(index as number, Type.F64), double);
    stack.learn(index as number, { empty: false, held: true, plain });
  }

  /** Reads all that a register holds; the result writes it to another. */
  take(index: Val): (to: Val) => void {
    const { code, stack } = this, value = this.read(index);
    if (this.#isPlain(index)) return (to) => this.write(to, value);
    const significand = code.let(i64.load(stack.slot(index), Fpu.SLOTS + Slot.SIGNIFICAND));
    const head = code.let(stack.head(index));
    return (to) => {
      code.storeValue(stack.slot(to), significand, Fpu.SLOTS + Slot.SIGNIFICAND);
      code.store(4, stack.slot(to), head, Fpu.SLOTS + Slot.HEAD);
      this.#writeDouble(to, value, false);
    };
  }

  expectRoom(): void {
    if (this.inline) expectTag(this.around, -1, true);
    else this.around.giveUpIf(eqz(this.stack.isEmpty(-1)));
  }

  /** Runs `body` for a format that is among the `SHORT_FORMATS`, and gives up on the others. */
  #byFormat(format: Val, body: (format: number) => void): void {
    const other = () => this.around.giveUpIf(1);
    this.code.switch(
      format,
      FORMAT_BYTES.map((_, known) => SHORT_FORMATS.includes(known) ? () => body(known) : other),
    );
  }

  /** A memory operand's value, which is finite. */
  widen(format: Val, bits: Val64): Expr {
    const value = this.code.variable(f64.constant(0));
    this.#byFormat(format, (known) => {
      if (known === Format.I16 || known === Format.I32) {
        return this.code.set(value, f64.fromI32(signExtend(i64.low(bits), known === Format.I16 ? 2 : 4)));
      }
      const float = known === Format.F64 ? f64.fromBits(bits) : f64.fromF32(f32.fromBits(i64.low(bits)));
      this.code.set(value, this.finite(float));
    });
    return value;
  }

  /** Stores ST(0). */
  output(format: Val): void {
    const { around, code } = this, value = this.readFinite(0);
    this.#byFormat(format, (known) => {
      if (known === Format.F64) return around.output(f64.bits(value), 0);
      if (known === Format.F32) {
        around.giveUpIf(f64.ge(f64.abs(value), f64.constant(2 ** 128 - 2 ** 103)));
        return around.output(i64.fromU(f32.bits(f32.fromF64(value))), 0);
      }
      const whole = this.rounded(value), limit = known === Format.I16 ? 2 ** 15 : 2 ** 31;
      around.giveUpIf(f64.gt(f64.abs(f64.add(whole, f64.constant(0.5))), f64.constant(limit)));
      // Adding 1.5 * 2^52 leaves the integer in the low bits, with no range check of V8's.
      around.output(code.let(f64.bits(f64.add(whole, f64.constant(1.5 * 2 ** 52)))), 0);
    });
  }

  /** Rounds to an integer as the control word says. */
  rounded(value: Expr): Expr {
    const whole = this.code.variable(value);
    const ways = [f64.nearest, f64.floor, f64.ceil, f64.trunc];
    this.code.switch(shrU(roundingMode(), 10), ways.map((way) => () => this.code.set(whole, way(value))));
    return whole;
  }

  /** The `Order` of two finite values. */
  order(a: Expr, b: Expr): Val {
    return this.code.let(select(f64.lt(a, b), Order.LESS, select(f64.eq(a, b), Order.EQUAL, Order.GREATER)));
  }

  setCondition(bits: Val): void {
    setState(this.code, Fpu.STATUS, or(and(state(Fpu.STATUS), ~Status.CONDITION), bits));
  }
}
