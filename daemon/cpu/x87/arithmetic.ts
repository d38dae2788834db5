/** The four operations, square root and comparison, bit for bit as the hardware has them. */
import { state } from "../semantics/state.ts";
import type { Code } from "../wasm/code.ts";
import { call, type Local, select, Type } from "../wasm/expr.ts";
import { add, and, eq, eqz, geU, ne, or, shrS, sub, xor } from "../wasm/i32.ts";
import { routine } from "../wasm/module.ts";
import { f64, i64 } from "../wasm/wide.ts";
import {
  binaryOperation,
  giveIf,
  indefinite,
  infinity,
  INTEGER_BIT,
  isNormal,
  isZero,
  type Operands,
  unaryOperation,
  unpack,
  VALUE,
  zero,
} from "./extended.ts";
import {
  difference,
  type Int128,
  longDivision,
  normalize,
  product,
  shiftedOut,
  shiftRight,
  sticky,
} from "./int128.ts";
import { giveRounded, roundingMode } from "./rounding.ts";
import { BIAS, Control, Fpu, Head, Precision, Rounding, Status } from "./state.ts";

const { I32 } = Type;

/** Adds, after `negation` (`Head.SIGN` or 0) has been applied to the second number; a NaN keeps its sign. */
export const sum = routine("fpuAdd", [...VALUE, ...VALUE, I32], VALUE, (code, ...params) => {
  const negation = params.pop()!;
  // Sums start from zero so often that it gets a way of its own.
  const [first, firstHead, second, secondHead] = params;
  code.if(eq(and(state(Fpu.CONTROL), Control.PRECISION), Precision.EXTENDED), () => {
    code.if(and(isZero(second, secondHead), isNormal(first, firstHead)), () => code.return(first, firstHead));
    code.if(
      and(isZero(first, firstHead), isNormal(second, secondHead)),
      () => code.return(second, xor(secondHead, negation)),
    );
  });
  const cancelled = select(eq(roundingMode(), Rounding.DOWN), Head.SIGN, 0);
  const { a, b, flags } = unpack(code, params, {
    special({ a, b, flags }) {
      const bSign = xor(b.sign, negation), opposed = ne(a.sign, bSign);
      giveIf(code, and(and(a.isInfinite, b.isInfinite), opposed), indefinite());
      giveIf(code, or(a.isInfinite, b.isInfinite), infinity(select(a.isInfinite, a.sign, bSign), flags));
      giveIf(code, and(a.isZero, b.isZero), zero(select(opposed, cancelled, a.sign), 0));
    },
  });
  code.set(b.sign, xor(b.sign, negation));
  const swaps = code.let(b.exceeds(a));
  const larger = code.let(select(swaps, b.significand, a.significand));
  const smaller = code.let(select(swaps, a.significand, b.significand));
  const sign = code.let(select(swaps, b.sign, a.sign));
  const exponent = code.variable(select(swaps, b.exponent, a.exponent));
  const gap = code.let(sub(exponent, select(swaps, a.exponent, b.exponent)));
  const high = code.variable(i64.shrU(smaller, i64.fromU(gap)));
  const low = code.variable(shiftedOut(smaller, i64.fromU(gap)));
  const assign = ([newHigh, newLow]: Int128) => {
    code.set(high, newHigh);
    code.set(low, newLow);
  };
  code.ifRarely(geU(gap, 64), () => assign(shiftRight(code, smaller, 0n, gap)));

  code.if(eq(a.sign, b.sign), () => {
    code.set(high, i64.add(high, larger));
    const carry = code.let(i64.ltU(high, larger));
    code.set(low, select(carry, i64.or(i64.shl(high, 63n), sticky(low)), low));
    code.set(high, i64.or(i64.shrU(high, i64.fromU(carry)), INTEGER_BIT));
    code.set(exponent, add(exponent, carry));
  }, () => {
    assign(difference(code, [larger, 0n], [high, low]));
    code.ifRarely(i64.eqz(high), () => {
      giveIf(code, i64.eqz(low), zero(cancelled, flags));
      code.set(high, low);
      code.set(low, 0n);
      code.set(exponent, sub(exponent, 64));
    });
    normalize(code, [high, low], exponent);
  });
  giveRounded(code, { sign, exponent, high, low }, flags);
});

const signOfBoth = ({ a, b }: Operands) => xor(a.sign, b.sign);

export const multiply = binaryOperation("fpuMultiply", (code, params) => {
  const [first, firstHead, second, secondHead] = params;
  const firstIsZero = isZero(first, firstHead), secondIsZero = isZero(second, secondHead);
  const vanishes = select(
    firstIsZero,
    or(secondIsZero, isNormal(second, secondHead)),
    and(secondIsZero, isNormal(first, firstHead)),
  );
  giveIf(code, vanishes, zero(and(xor(firstHead, secondHead), Head.SIGN), 0));
  const operands = unpack(code, params, {
    special(operands) {
      const { a, b, flags } = operands;
      const hasZero = or(a.isZero, b.isZero), hasInfinity = or(a.isInfinite, b.isInfinite);
      giveIf(code, and(hasZero, hasInfinity), indefinite());
      giveIf(code, hasZero, zero(signOfBoth(operands), flags));
      giveIf(code, hasInfinity, infinity(signOfBoth(operands), flags));
    },
  });
  const { a, b, flags } = operands;
  const exponent = code.variable(sub(add(a.exponent, b.exponent), BIAS - 1));
  const [high, low] = product(code, a.significand, b.significand);
  normalize(code, [high, low], exponent);
  giveRounded(code, { sign: signOfBoth(operands), exponent, high, low }, flags);
});

export const divide = binaryOperation("fpuDivide", (code, params) => {
  const operands = unpack(code, params, {
    special(operands) {
      const { a, b, flags } = operands, sign = signOfBoth(operands);
      giveIf(code, or(and(a.isZero, b.isZero), and(a.isInfinite, b.isInfinite)), indefinite());
      giveIf(code, a.isInfinite, infinity(sign, flags));
      giveIf(code, b.isZero, infinity(sign, Status.ZERO_DIVIDE));
      giveIf(code, or(a.isZero, b.isInfinite), zero(sign, flags));
    },
  });
  const { a, b, flags } = operands;
  const halves = code.let(i64.geU(a.significand, b.significand)), count = i64.fromU(halves);
  const dividend = [i64.shrU(a.significand, count), shiftedOut(a.significand, count)];
  const [high, rest] = code.letAll(call(longDivision, ...dividend, b.significand));
  // A quotient never lies exactly half-way.
  const pastHalf = i64.fromU(i64.gtU(rest, i64.sub(b.significand, rest)));
  const low = code.let(i64.or(i64.shl(pastHalf, 63n), i64.shl(sticky(rest), 1n)));
  const exponent = code.let(add(sub(a.exponent, b.exponent), add(halves, BIAS - 1)));
  giveRounded(code, { sign: signOfBoth(operands), exponent, high, low }, flags);
});

function lessSquare(code: Code, radicand: Int128, root: Local): Int128 {
  return difference(code, radicand, product(code, root, root));
}

export const squareRoot = unaryOperation("fpuSquareRoot", (code, params) => {
  const { a, flags } = unpack(code, params, {
    special: ({ a }) => giveIf(code, or(a.isZero, and(a.isInfinite, eqz(a.sign))), a.unchanged(0)),
  });
  giveIf(code, a.sign, indefinite());
  const count = code.let(i64.fromU(and(a.exponent, 1)));
  const radicand: Int128 = [
    code.variable(i64.shrU(a.significand, count)),
    code.variable(shiftedOut(a.significand, count)),
  ];
  // Doubles give 52 bits of the root, and one step of Newton's method the rest, or one too many.
  const estimate = code.let(f64.sqrt(f64.mul(f64.fromI64(i64.shrU(radicand[0], 2n)), f64.constant(2 ** 62))));
  const root = code.variable(i64.shl(i64.sub(f64.toI64(estimate), 1n), 2n));
  const [over, under] = lessSquare(code, radicand, root);
  const error = f64.fromI64(i64.or(i64.shl(over, 32n), i64.shrU(under, 32n)));
  const step = f64.add(f64.div(f64.mul(error, f64.constant(2 ** 29)), estimate), f64.constant(2 ** -10));
  code.set(root, i64.add(root, f64.toI64(f64.floor(step))));
  code.loop((again) => {
    const [restHigh, restLow] = lessSquare(code, radicand, root);
    code.ifRarely(i64.ltS(restHigh, 0n), () => {
      code.set(root, i64.sub(root, 1n));
      code.br(again);
    });
    const pastHalf = i64.fromU(or(i64.ne(restHigh, 0n), i64.gtU(restLow, root)));
    const low = code.let(i64.or(i64.shl(pastHalf, 63n), i64.shl(sticky(i64.or(restHigh, restLow)), 1n)));
    const exponent = code.let(shrS(add(a.exponent, BIAS), 1));
    giveRounded(code, { sign: 0, exponent, high: root, low }, flags);
  });
});

export const Order = { GREATER: 0, LESS: Status.C0, EQUAL: Status.C3, NONE: 0x4500 } as const;

/** Gives an `Order` and the flags. With `quiet`, quiet NaNs are not invalid. */
export const compare = routine("fpuCompare", [...VALUE, ...VALUE, I32], [I32], (code, ...params) => {
  const quiet = params.pop()!;
  const { a, b, flags } = unpack(code, params, {
    notNumbers: (result) => code.return(or(or(result.flags, eqz(quiet)), Order.NONE)),
    special: ({ a, b }) => code.if(and(a.isZero, b.isZero), () => code.return(Order.EQUAL)),
  });
  const sameSign = eq(a.sign, b.sign);
  const equal = and(sameSign, and(eq(a.exponent, b.exponent), i64.eq(a.significand, b.significand)));
  const less = xor(and(sameSign, b.exceeds(a)), ne(a.sign, 0));
  code.return(or(flags, select(equal, Order.EQUAL, select(less, Order.LESS, Order.GREATER))));
});
