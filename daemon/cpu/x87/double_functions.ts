/** Fast mode's transcendental functions, good to a few ulp of a double. Outside its easy range each gives a NaN. */
import type { Code } from "../wasm/code.ts";
import { call, type Expr, select, Type } from "../wasm/expr.ts";
import { add, and, ltU, shl, shrS, sub } from "../wasm/i32.ts";
import { routine } from "../wasm/module.ts";
import { f64, highHalf, i64 } from "../wasm/wide.ts";
import { factorial, powerOfTwo } from "./pairs.ts";
import { ARCTANGENTS, QUARTER_TURN } from "./trigonometry.ts";

const { I32, F64 } = Type;
const { add: plus, sub: minus, mul: times, div: over, constant } = f64;

/** The sum of x^k / divisor(k). The small terms are added in pairs, which the host computes side by side. */
function series(code: Code, x: Expr, count: number, divisor: (k: number) => number): Expr {
  let terms = Array.from({ length: count - 1 }, (_, k) => constant(1 / divisor(k + 1)));
  for (let power = x; terms.length > 1; power = code.let(times(power, power))) {
    terms = terms.flatMap((term, k) =>
      k % 2 ? [] : [terms[k + 1] ? plus(term, times(terms[k + 1], power)) : term]
    );
  }
  return plus(constant(1 / divisor(0)), times(x, terms[0]));
}

function within(value: Expr, limit: number, result: Expr): Expr {
  return select(f64.le(f64.abs(value), constant(limit)), result, constant(NaN));
}

/** The sine of an angle plus a number of quarter turns. */
export const doubleSine = routine("fpuDoubleSine", [F64, I32], [F64], (code, angle, quarters) => {
  const rounder = constant(1.5 * 2 ** 52);
  const shifted = code.let(plus(times(angle, constant(2 / Math.PI)), rounder));
  const turns = code.let(minus(shifted, rounder));
  // Each half of the 66 bits multiplies exactly.
  const [upper, lower] = [
    Number(QUARTER_TURN >> 33n) / 2 ** 32,
    Number(BigInt.asUintN(33, QUARTER_TURN)) / 2 ** 65,
  ];
  const rest = minus(minus(angle, times(turns, constant(upper))), times(turns, constant(lower)));
  const x = code.let(within(angle, 2 ** 20, rest)), square = code.let(f64.neg(times(x, x)));
  const quadrant = code.let(add(i64.low(f64.bits(shifted)), quarters));
  const give = (value: Expr) => code.return(times(value, f64.fromI32(sub(1, and(quadrant, 2)))));
  code.if(and(quadrant, 1), () => give(series(code, square, 9, (k) => factorial(2 * k))));
  give(times(x, series(code, square, 9, (k) => factorial(2 * k + 1))));
});

export const doublePowerLessOne = routine("fpuDoublePowerLessOne", [F64], [F64], (code, x) => {
  const natural = code.let(within(x, 1, times(x, constant(Math.LN2))));
  code.return(times(natural, series(code, natural, 17, (k) => factorial(k + 1))));
});

/** Takes s and ±s², and gives atanh s or atan s. */
const oddSeries = routine("fpuDoubleOddSeries", [F64, F64], [F64], (code, s, square) => {
  code.return(times(s, series(code, square, 11, (k) => 2 * k + 1)));
});

function logarithmOfSuccessor(code: Code, x: Expr): Expr {
  const s = code.let(over(x, plus(x, constant(2))));
  return times(call(oddSeries, s, times(s, s)), constant(2 / Math.LN2));
}

/** The high half of the square root of 1/2. */
const LOWEST_MANTISSA = 0x3fe6_a09e;

export const doubleTimesLogarithm = routine("fpuDoubleTimesLogarithm", [F64, F64], [F64], (code, x, y) => {
  const high = code.let(highHalf(f64.bits(x))), power = code.let(shrS(sub(high, LOWEST_MANTISSA), 20));
  const mantissa = f64.fromBits(i64.sub(f64.bits(x), i64.shl(i64.fromS(power), 52n)));
  const logarithm = plus(
    f64.fromI32(power),
    logarithmOfSuccessor(code, code.let(minus(mantissa, constant(1)))),
  );
  const isPositiveNormal = ltU(sub(high, 1 << 20), shl(0x7fe, 20));
  code.return(select(isPositiveNormal, times(y, logarithm), constant(NaN)));
});

export const doubleTimesLogarithmOfSuccessor = routine(
  "fpuDoubleTimesSuccessor",
  [F64, F64],
  [F64],
  (code, x, y) => {
    code.return(within(x, 0.3, times(y, logarithmOfSuccessor(code, x))));
  },
);

export const doubleArctangent = routine("fpuDoubleArctangent", [F64, F64], [F64], (code, x, y) => {
  const run = f64.abs(x), rise = f64.abs(y), steep = code.let(f64.gt(rise, run));
  const t = code.let(over(select(steep, run, rise), select(steep, rise, run)));
  const quarters = code.let(f64.nearest(times(t, constant(4)))), c = times(quarters, constant(0.25));
  const s = code.let(over(minus(t, c), plus(constant(1), times(t, c))));
  const angle = code.variable(call(oddSeries, s, f64.neg(times(s, s))));
  code.switch(
    f64.toI32(quarters),
    ARCTANGENTS.map(([base]) => () => code.set(angle, plus(angle, constant(base)))),
  );
  code.if(steep, () => code.set(angle, minus(constant(Math.PI / 2), angle)));
  code.if(i64.ltS(f64.bits(x), 0n), () => code.set(angle, minus(constant(Math.PI), angle)));
  code.return(f64.copySign(angle, y));
});

export const doubleScale = routine("fpuDoubleScale", [F64, F64], [F64], (code, x, power) => {
  code.return(within(power, 1022, times(x, powerOfTwo(f64.toI32(power)))));
});
