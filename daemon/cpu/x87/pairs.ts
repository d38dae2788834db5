/**
 * Numbers held as the sum of two doubles, good to about 100 bits: the working precision of the
 * transcendental instructions. Exponents, which outrange a double's, are kept apart.
 */
import type { Code } from "../wasm/code.ts";
import { call, type Expr, select, Type, type Val } from "../wasm/expr.ts";
import { add, and, ltS, shl, sub, xor } from "../wasm/i32.ts";
import { type Routine, routine } from "../wasm/module.ts";
import { f64, i64 } from "../wasm/wide.ts";
import { evaluate, give, type Unpacked, VALUE } from "./extended.ts";
import { normalize } from "./int128.ts";
import { round } from "./rounding.ts";
import { BIAS, Status } from "./state.ts";

const { I32, F64 } = Type;
const { add: plus, sub: minus, mul: times, constant } = f64;

export type Pair = readonly Expr[];
const PAIR = [F64, F64];

export function pair(high: number, low = 0): Pair {
  return [constant(high), constant(low)];
}

export function negated(value: Pair): Pair {
  return value.map((part) => f64.neg(part));
}

export function either(code: Code, condition: Val, ifSet: Pair, ifZero: Pair): Pair {
  return ifSet.map((part, index) => code.let(select(condition, part, ifZero[index])));
}

export function powerOfTwo(exponent: Val): Expr {
  return f64.fromBits(i64.shl(i64.fromU(add(exponent, 1023)), 52n));
}

/** Multiplies by a power of two. One so small that it can only decide a rounding need not be exact. */
export function scaled(code: Code, value: Pair, exponent: Val): Pair {
  const factor = code.let(powerOfTwo(select(ltS(exponent, -200), -200, exponent)));
  return value.map((part) => code.let(times(part, factor)));
}

/** A number's significand, from 1 to 2. */
export function mantissa(code: Code, { significand }: Unpacked): Pair {
  const high = times(f64.fromI64(i64.shrU(significand, 11n)), constant(2 ** -52));
  const low = times(f64.fromI64(i64.and(significand, 0x7ffn)), constant(2 ** -63));
  return [code.let(high), code.let(low)];
}

function operation(name: string, build: (code: Code, a: Pair, b: Pair) => Pair) {
  const callee = routine(name, [...PAIR, ...PAIR], PAIR, (code, ...params) => {
    const [large, small] = build(code, params.slice(0, 2), params.slice(2)).map((part) => code.let(part));
    const high = code.let(plus(large, small));
    code.return(high, minus(small, minus(high, large)));
  });
  return (code: Code, a: Pair, b: Pair): Pair => code.letAll(call(callee, ...a, ...b));
}

/** Knuth's sum without error. */
export const pairSum = operation("fpuPairSum", (code, a, b) => {
  const sum = code.let(plus(a[0], b[0])), part = code.let(minus(sum, a[0]));
  const error = plus(minus(a[0], minus(sum, part)), minus(b[0], part));
  return [sum, plus(error, plus(a[1], b[1]))];
});

/** Dekker's product without error: halves of 26 bits multiply exactly. */
export const pairProduct = operation("fpuPairProduct", (code, a, b) => {
  const [[aUpper, aLower], [bUpper, bLower]] = [a[0], b[0]].map((value) => {
    const spread = code.let(times(value, constant(2 ** 27 + 1)));
    const upper = code.let(minus(spread, minus(spread, value)));
    return [upper, code.let(minus(value, upper))];
  });
  const product = code.let(times(a[0], b[0]));
  const terms = [minus(times(aUpper, bUpper), product), times(aUpper, bLower), times(aLower, bUpper)];
  const error = [...terms, times(aLower, bLower)].reduce((all, term) => plus(all, term));
  return [product, plus(error, plus(times(a[0], b[1]), times(a[1], b[0])))];
});

export const pairQuotient = operation("fpuPairQuotient", (code, a, b) => {
  const estimate = code.let(f64.div(a[0], b[0]));
  const back = pairProduct(code, b, [estimate, constant(0)]);
  return [estimate, f64.div(plus(minus(a[0], back[0]), minus(a[1], back[1])), b[0])];
});

function reciprocal(integer: number): Pair {
  const high = 1 / integer;
  const missing = (1n << 100n) - BigInt(high * 2 ** 100) * BigInt(integer);
  return pair(high, Number(missing) / integer / 2 ** 100);
}

/** The sum of x^k / divisor(k). Only the first `precise` terms are large enough to need pairs. */
export function series(name: string, terms: number, precise: number, divisor: (k: number) => number) {
  const callee: Routine = routine(name, PAIR, PAIR, (code, ...x) => {
    let tail = constant(1 / divisor(terms - 1));
    for (let k = terms - 2; k >= precise; k--) tail = plus(times(tail, x[0]), constant(1 / divisor(k)));
    let sum: Pair = [tail, constant(0)];
    for (let k = precise - 1; k >= 0; k--) {
      sum = pairSum(code, reciprocal(divisor(k)), pairProduct(code, sum, x));
    }
    code.return(...sum);
  });
  return (code: Code, x: Pair): Pair => code.letAll(call(callee, ...x));
}

export function factorial(n: number): number {
  return n < 2 ? 1 : n * factorial(n - 1);
}

const fromPair = routine("fpuFromPair", [...PAIR, I32, I32], VALUE, (code, large, small, scale, flip) => {
  const negative = code.let(f64.lt(large, constant(0)));
  const bits = code.let(f64.bits(f64.abs(large)));
  const power = code.let(sub(i64.low(i64.shrU(bits, 52n)), 1023));
  const units = times(select(negative, f64.neg(small), small), powerOfTwo(sub(114, power)));
  const rest = code.let(i64.or(f64.toI64(f64.floor(units)), i64.fromU(f64.ne(small, constant(0)))));
  const leading = i64.or(i64.shrU(i64.shl(bits, 12n), 2n), 1n << 62n);
  const high = code.variable(i64.add(leading, i64.shrS(rest, 52n))), low = code.variable(i64.shl(rest, 12n));
  const exponent = code.variable(add(add(power, scale), BIAS + 1));
  normalize(code, [high, low], exponent);
  const rounded = round(code, { sign: xor(shl(negative, 15), flip), exponent, high, low });
  const denormal = ltS(and(rounded.head, 0x7fff), 1);
  give(code, rounded, select(denormal, Status.INEXACT | Status.UNDERFLOW, Status.INEXACT));
});

/** Returns `value`, which is not zero, times 2 to the `scale`; a `flip` of `Head.SIGN` negates it. */
export function givePair(code: Code, value: Pair, scale: Val, flip: Val, flags: Val): void {
  give(code, evaluate(code, fromPair, ...value, scale, flip), flags);
}
