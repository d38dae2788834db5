/**
 * Exact arithmetic for the usual case, short enough for compiled code to have inline: normal operands of
 * moderate size, rounding to nearest at 64 or 53 bits, and the precision exception masked.
 */
import { state } from "../semantics/state.ts";
import type { Code } from "../wasm/code.ts";
import { select, type Val, type Val64 } from "../wasm/expr.ts";
import { add, and, eq, gtU, ltS, ne, or, shl, shrU, sub, xor } from "../wasm/i32.ts";
import { i64 } from "../wasm/wide.ts";
import { Order } from "./arithmetic.ts";
import { type Extended, packed, Variable, zero } from "./extended.ts";
import { floatLayout, splitFloat } from "./formats.ts";
import { carriedOut, product } from "./int128.ts";
import { nearestIsAbove, roundingFlags } from "./rounding.ts";
import { BIAS, Control, Fpu, Head, Precision, Status } from "./state.ts";

/** Gives a result, unless a condition passed to `missIf` holds. */
export type Shortcut = (code: Code, missIf: (condition: Val) => void) => Extended;
type MissIf = Parameters<Shortcut>[1];

/** Exponents up to 1000h either side of the bias: no product of two overflows, and a mask tests for them. */
const LOWEST_MODERATE = 0x3000, MODERATE_SPAN = 0x2000;

function expectModerate(missIf: MissIf, a: Extended, b: Extended): void {
  const offsets = or(sub(packed(a)[1], LOWEST_MODERATE), sub(packed(b)[1], LOWEST_MODERATE));
  missIf(and(offsets, ~(Head.SIGN | (MODERATE_SPAN - 1))));
  missIf(i64.geS(i64.and(a.significand, b.significand), 0n));
}

function rounded(code: Code, missIf: MissIf, head: Val, high: Val64, low: Val64): Extended {
  const settings = code.let(and(state(Fpu.CONTROL), Control.PRECISION | Control.ROUNDING | Status.INEXACT));
  const result = new Variable(code);
  code.if(eq(settings, Precision.EXTENDED | Status.INEXACT), () => {
    const increments = code.let(nearestIsAbove(high, low));
    result.set({
      significand: i64.add(high, i64.fromU(increments)),
      head,
      flags: roundingFlags(low, increments),
    });
  }, () => {
    missIf(ne(settings, Precision.DOUBLE | Status.INEXACT));
    const whole = i64.shrU(high, 11n),
      fraction = code.let(i64.or(i64.shl(high, 53n), i64.fromU(i64.ne(low, 0n))));
    const increments = code.let(nearestIsAbove(whole, fraction));
    const significand = i64.shl(i64.add(whole, i64.fromU(increments)), 11n);
    result.set({ significand, head, flags: roundingFlags(fraction, increments) });
  });
  missIf(i64.eqz(result.significand));
  return result;
}

export function quickProduct(a: Extended, b: Extended): Shortcut {
  return (code, missIf) => {
    expectModerate(missIf, a, b);
    const [high, low] = product(code, a.significand, b.significand);
    const count = code.let(i64.clz(high));
    // Adding the heads also gives the sign.
    const head = and(sub(add(add(a.head, b.head), 1 - BIAS), i64.low(count)), 0xffff);
    const top = code.let(i64.or(i64.shl(high, count), i64.and(i64.shrU(low, 63n), count)));
    return rounded(code, missIf, code.let(head), top, code.let(i64.shl(low, count)));
  };
}

/** `negation` is `Head.SIGN` to subtract, else 0. */
export function quickSum(a: Extended, b: Extended, negation: number): Shortcut {
  return (code, missIf) => {
    expectModerate(missIf, a, b);
    const bHead = xor(b.head, negation);
    const lead = code.let(sub(and(a.head, Head.EXPONENT), and(b.head, Head.EXPONENT)));
    const swaps = code.let(ltS(lead, i64.ltU(a.significand, b.significand)));
    const larger = code.let(select(swaps, b.significand, a.significand));
    const smaller = code.let(i64.xor(i64.xor(a.significand, b.significand), larger));
    const gap = code.let(select(swaps, sub(0, lead), lead));
    missIf(gtU(gap, 62));
    // Both go one bit down to make room for a carry. Signs are hard to predict, so there is no branch on them.
    const down = i64.fromU(add(gap, 1)), up = i64.fromU(xor(gap, 63));
    const opposed = code.let(i64.shrS(i64.shl(i64.fromU(xor(a.head, bHead)), 48n), 63n));
    const addedLow = code.let(i64.xor(i64.shl(smaller, up), opposed));
    const largerLow = i64.sub(i64.shl(larger, 63n), opposed);
    const low = code.let(i64.add(largerLow, addedLow));
    const addedHigh = i64.add(i64.xor(i64.shrU(smaller, down), opposed), i64.fromU(i64.ltU(low, addedLow)));
    const high = code.let(i64.add(i64.shrU(larger, 1n), addedHigh));
    missIf(i64.eqz(high));
    const count = code.let(i64.clz(high));
    const head = code.let(sub(add(select(swaps, bHead, a.head), 1), i64.low(count)));
    const top = code.let(i64.or(i64.shl(high, count), carriedOut(low, count)));
    return rounded(code, missIf, head, top, code.let(i64.shl(low, count)));
  };
}

/** Loads a float; undefined for other formats. */
export function quickWidening(format: Val, bits: Val64): Shortcut | undefined {
  const layout = floatLayout(format);
  return layout && ((code, missIf) => {
    const { normal, isOdd } = splitFloat(code, layout, bits);
    missIf(isOdd);
    return normal;
  });
}

/** Stores a value as a float; undefined for other formats. */
export function quickNarrowing(format: Val, { significand, head }: Extended): Shortcut | undefined {
  const layout = floatLayout(format);
  if (!layout) return undefined;
  const { width, fractionBits, bias } = layout;
  return (code, missIf) => {
    const below = code.let(sub(and(head, Head.EXPONENT), BIAS - bias + 1));
    missIf(gtU(below, 2 * bias - 2));
    missIf(i64.geS(significand, 0n));
    missIf(ne(and(state(Fpu.CONTROL), Control.ROUNDING | Status.INEXACT), Status.INEXACT));
    const whole = i64.shrU(significand, BigInt(63 - fractionBits));
    const fraction = i64.shl(significand, BigInt(fractionBits + 1));
    const increments = code.let(nearestIsAbove(whole, fraction));
    // The integer bit, and any carry, add to the exponent field.
    const fields = or(and(head, Head.SIGN), shl(below, fractionBits + 16 - width));
    const bits = i64.add(
      i64.add(i64.shl(i64.fromU(fields), BigInt(width - 16)), whole),
      i64.fromU(increments),
    );
    return { significand: bits, head: 0, flags: roundingFlags(fraction, increments) };
  };
}

/** Gives the `Order` as the flags of a value. */
export function quickOrder(a: Extended, b: Extended): Shortcut {
  return (code, missIf) => {
    expectModerate(missIf, a, b);
    const lead = code.let(
      sub(
        add(shl(sub(a.head, b.head), 1), i64.gtU(a.significand, b.significand)),
        i64.ltU(a.significand, b.significand),
      ),
    );
    // Heads compare as magnitudes do, and a negative one is the larger; either sign reverses the order.
    const less = xor(ltS(lead, 0), shrU(or(a.head, b.head), 15));
    return zero(0, select(lead, select(less, Order.LESS, Order.GREATER), Order.EQUAL));
  };
}
