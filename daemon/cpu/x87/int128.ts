/** Unsigned 128-bit arithmetic. Arguments are used several times, so they must be locals or constants. */
import type { Code } from "../wasm/code.ts";
import { call, type Expr, type Local, select, Type, type Val, type Val64 } from "../wasm/expr.ts";
import { geU, gtU, ltU, sub } from "../wasm/i32.ts";
import { routine } from "../wasm/module.ts";
import { i64 } from "../wasm/wide.ts";

const { I32, I64 } = Type;

export type Int128 = readonly [high: Local, low: Local];

const upper = (value: Val64): Expr => i64.shrU(value, 32n);
const lower = (value: Val64): Expr => i64.and(value, 0xffff_ffffn);

/** 1 if any bit is set, else 0. */
export function sticky(value: Val64): Expr {
  return i64.fromU(i64.ne(value, 0n));
}

/** The bits that a right shift by 0 to 63 loses, at the top of a word. */
export function shiftedOut(value: Val64, count: Val64): Expr {
  return i64.shl(i64.shl(value, 1n), i64.xor(count, 63n));
}

/** The bits that a left shift by 0 to 63 loses. */
export function carriedOut(value: Val64, count: Val64): Expr {
  return i64.shrU(i64.shrU(value, 1n), i64.xor(count, 63n));
}

export function product(code: Code, a: Val64, b: Val64): Int128 {
  const first = code.let(i64.add(i64.mul(upper(a), lower(b)), upper(i64.mul(lower(a), lower(b)))));
  const second = i64.add(i64.mul(lower(a), upper(b)), lower(first));
  const high = i64.add(i64.add(i64.mul(upper(a), upper(b)), upper(first)), upper(second));
  return [code.variable(high), code.variable(i64.mul(a, b))];
}

export function difference(code: Code, a: readonly [Val64, Val64], b: readonly [Val64, Val64]): Int128 {
  const borrow = i64.fromU(i64.ltU(a[1], b[1]));
  return [code.variable(i64.sub(i64.sub(a[0], b[0]), borrow)), code.variable(i64.sub(a[1], b[1]))];
}

/** Gives the quotient and the remainder. The divisor has its top bit set, and exceeds `high`. */
export const longDivision = routine(
  "fpuLongDivision",
  [I64, I64, I64],
  [I64, I64],
  (code, rest, low, divisor) => {
    const digits = [upper(low), lower(low)].map((next) => {
      // An estimate from the divisor's upper half is at most 2 too large.
      const digit = code.variable(i64.divU(rest, upper(divisor)));
      const owed = code.let(i64.mul(digit, lower(divisor)));
      const held = code.let(i64.or(i64.shl(i64.sub(rest, i64.mul(digit, upper(divisor))), 32n), next));
      const once = i64.fromU(i64.ltU(held, owed));
      const excess = code.let(i64.shl(once, i64.fromU(i64.gtU(i64.sub(owed, held), divisor))));
      code.set(rest, i64.add(i64.sub(held, owed), i64.mul(excess, divisor)));
      return code.let(i64.sub(digit, excess));
    });
    code.return(i64.or(i64.shl(digits[0], 32n), digits[1]), rest);
  },
);

/** Shifts right by any count. Lost bits are kept in bit 0, which is all that rounding needs of them. */
const stickyShift = routine("fpuStickyShift", [I64, I64, I32], [I64, I64], (code, high, low, count) => {
  code.if(gtU(count, 127), () => code.return(0n, sticky(i64.or(high, low))));
  code.if(geU(count, 64), () => {
    code.set(low, i64.or(high, sticky(low)));
    code.set(high, 0n);
  });
  const bits = code.let(i64.fromU(select(ltU(count, 64), count, sub(count, 64))));
  const kept = i64.or(shiftedOut(high, bits), i64.shrU(low, bits));
  code.return(i64.shrU(high, bits), i64.or(kept, sticky(shiftedOut(low, bits))));
});

export function shiftRight(code: Code, high: Val64, low: Val64, count: Val): Int128 {
  const [shiftedHigh, shiftedLow] = code.letAll(call(stickyShift, high, low, count));
  return [shiftedHigh, shiftedLow];
}

/** Shifts a number whose high word is not zero until its top bit is set, and lowers `exponent` to match. */
export function normalize(code: Code, [high, low]: Int128, exponent: Local): void {
  const count = code.let(i64.clz(high));
  code.set(high, i64.or(i64.shl(high, count), carriedOut(low, count)));
  code.set(low, i64.shl(low, count));
  code.set(exponent, sub(exponent, i64.low(count)));
}
