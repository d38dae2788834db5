/** F2XM1, FYL2X and FYL2XP1. */
import type { Code } from "../wasm/code.ts";
import { select, type Val } from "../wasm/expr.ts";
import { add, and, eq, eqz, geS, ltS, or, shl, sub, xor } from "../wasm/i32.ts";
import { f64, i64 } from "../wasm/wide.ts";
import {
  binaryOperation,
  give,
  giveIf,
  indefinite,
  infinity,
  INTEGER_BIT,
  type Operands,
  unaryOperation,
  unpack,
  type Unpacked,
  zero,
} from "./extended.ts";
import {
  either,
  factorial,
  givePair,
  mantissa,
  negated,
  type Pair,
  pair,
  pairProduct,
  pairQuotient,
  pairSum,
  scaled,
  series,
} from "./pairs.ts";
import { BIAS, Head, Status } from "./state.ts";

const LN_2 = [0.6931471805599453, 2.3190468138462996e-17] as const;
const TWO_OVER_LN_2 = [2.8853900817779268, 4.0710547481862066e-17] as const;

/** (e^x - 1) / x, for |x| up to ln 2. */
const exponentialSeries = series("fpuExponentialSeries", 19, 6, (k) => factorial(k + 1));
/** atanh(s) / s at s², and atan(s) / s at -s², for |s| up to 0.172. */
export const oddSeries = series("fpuOddSeries", 14, 3, (k) => 2 * k + 1);

function hasMagnitudeOne(value: Unpacked): Val {
  return and(eq(value.exponent, BIAS), i64.eq(value.significand, INTEGER_BIT));
}

function signedMantissa(code: Code, value: Unpacked): Pair {
  const magnitude = mantissa(code, value);
  return either(code, value.sign, negated(magnitude), magnitude);
}

export const powerOfTwoLessOne = unaryOperation("fpuPowerOfTwoLessOne", (code, params) => {
  const { a, flags } = unpack(code, params, {
    special({ a }) {
      giveIf(code, and(a.isInfinite, eq(a.sign, Head.SIGN)), {
        significand: INTEGER_BIT,
        head: Head.SIGN | BIAS,
        flags: 0,
      });
      giveIf(code, or(a.isZero, a.isInfinite), a.unchanged(0));
    },
  });
  const half = { significand: INTEGER_BIT, head: Head.SIGN | (BIAS - 1), flags: Status.INEXACT };
  giveIf(code, select(a.sign, hasMagnitudeOne(a), 0), half);
  // Beyond 1 the result is undefined; the hardware leaves the operand.
  giveIf(code, geS(a.exponent, BIAS), a.unchanged(Status.INEXACT));
  const scale = code.let(sub(a.exponent, BIAS));
  const natural = pairProduct(code, signedMantissa(code, a), pair(...LN_2));
  const ratio = exponentialSeries(code, scaled(code, natural, scale));
  givePair(code, pairProduct(code, natural, ratio), scale, 0, flags);
});

/** The logarithm of (1 + s) / (1 - s), where s is `ratio` times 2 to the `scale`, without that factor. */
function logarithmOfRatio(code: Code, ratio: Pair, scale: Val): Pair {
  const s = scaled(code, ratio, scale);
  return pairProduct(
    code,
    pairProduct(code, ratio, pair(...TWO_OVER_LN_2)),
    oddSeries(code, pairProduct(code, s, s)),
  );
}

/** The logarithm of `value`, from 1/2 to 2, times 2 to the `scale`. */
function logarithm(code: Code, value: Pair, scale: Val): Pair {
  const large = f64.gt(value[0], f64.constant(Math.SQRT2)),
    small = f64.lt(value[0], f64.constant(Math.SQRT1_2));
  const shift = code.let(sub(small, large));
  const near = scaled(code, value, shift);
  const ratio = pairQuotient(code, pairSum(code, near, pair(-1)), pairSum(code, near, pair(1)));
  return pairSum(code, [f64.fromI32(sub(scale, shift)), f64.constant(0)], logarithmOfRatio(code, ratio, 0));
}

function giveMultiple(code: Code, { b: y, flags }: Operands, value: Pair, scale: Val): void {
  givePair(
    code,
    pairProduct(code, value, mantissa(code, y)),
    add(scale, sub(y.exponent, BIAS)),
    y.sign,
    flags,
  );
}

/** Returns the product where y or the logarithm is zero or infinite. */
function giveIfDegenerate(
  code: Code,
  { b: y, flags }: Operands,
  logIsZero: Val,
  logIsInfinite: Val,
  logSign: Val,
) {
  const hasZero = code.let(or(y.isZero, logIsZero)), hasInfinity = code.let(or(y.isInfinite, logIsInfinite));
  giveIf(code, and(hasZero, hasInfinity), indefinite());
  giveIf(code, hasZero, zero(xor(y.sign, logSign), flags));
  giveIf(code, hasInfinity, infinity(xor(y.sign, logSign), flags));
}

/** y times the logarithm of x, given x and y. */
export const timesLogarithm = binaryOperation("fpuTimesLogarithm", (code, params) => {
  const operands = unpack(code, params), { a: x, b: y } = operands;
  giveIf(code, select(x.isZero, 0, x.sign), indefinite());
  const dividesByZero = and(x.isZero, eqz(or(y.isZero, y.isInfinite)));
  giveIf(code, dividesByZero, infinity(xor(y.sign, Head.SIGN), Status.ZERO_DIVIDE));
  giveIfDegenerate(
    code,
    operands,
    hasMagnitudeOne(x),
    or(x.isZero, x.isInfinite),
    shl(ltS(x.exponent, BIAS), 15),
  );
  giveMultiple(code, operands, logarithm(code, mantissa(code, x), sub(x.exponent, BIAS)), 0);
});

/** y times the logarithm of x + 1. The hardware promises it only for |x| below 0.29. */
export const timesLogarithmOfSuccessor = binaryOperation("fpuTimesLogarithmOfSuccessor", (code, params) => {
  const operands = unpack(code, params), { a: x, flags } = operands;
  giveIf(code, select(x.isInfinite, x.sign, 0), indefinite());
  giveIfDegenerate(code, operands, x.isZero, x.isInfinite, x.sign);
  const scale = code.let(sub(x.exponent, BIAS));
  const value = signedMantissa(code, x);
  code.if(ltS(scale, -2), () => {
    const ratio = pairQuotient(code, value, pairSum(code, scaled(code, value, scale), pair(2)));
    giveMultiple(code, operands, logarithmOfRatio(code, ratio, scale), scale);
  });
  code.if(select(x.sign, geS(scale, 0), 0), () => give(code, x.unchanged(flags), Status.INEXACT));
  const successor = pairSum(code, value, scaled(code, pair(1), sub(0, scale)));
  const power = code.let(sub(i64.low(i64.shrU(f64.bits(successor[0]), 52n)), 1023));
  giveMultiple(code, operands, logarithm(code, scaled(code, successor, sub(0, power)), add(scale, power)), 0);
});
