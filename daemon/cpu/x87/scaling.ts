/** The exact operations on exponents and integer parts: FPREM, FPREM1, FSCALE, FXTRACT and FRNDINT. */
import { call, select, Type } from "../wasm/expr.ts";
import { add, and, eqz, geS, gtS, ltS, or, orAll, shl, sub, xor } from "../wasm/i32.ts";
import { routine } from "../wasm/module.ts";
import { i64 } from "../wasm/wide.ts";
import {
  binaryOperation,
  give,
  giveIf,
  indefinite,
  infinity,
  unaryOperation,
  unpack,
  VALUE,
  zero,
} from "./extended.ts";
import { fromInteger, fromMagnitude } from "./formats.ts";
import { carriedOut, longDivision } from "./int128.ts";
import { dropBits, round } from "./rounding.ts";
import { BIAS, Head, Status } from "./state.ts";

/** With `nearest`, the quotient is rounded as IEEE 754 asks; else it is chopped. */
export const remainder = routine("fpuRemainder", [...VALUE, ...VALUE, Type.I32], VALUE, (code, ...params) => {
  const nearest = params.pop()!;
  const { a, b, flags } = unpack(code, params, {
    special({ a, b, flags }) {
      giveIf(code, or(a.isInfinite, b.isZero), indefinite());
      giveIf(code, a.isZero, a.unchanged(flags));
    },
  });
  const { significand: rest, exponent, sign } = a;
  const gap = code.variable(select(b.isInfinite, -2, sub(exponent, b.exponent)));
  const quotient = code.variable(0n);
  const partial = code.let(geS(gap, 64));
  code.if(partial, () => code.set(gap, or(and(gap, 31), 32)));
  code.if(geS(gap, 0), () => {
    const count = i64.fromU(gap);
    const results = code.letAll(
      call(longDivision, carriedOut(rest, count), i64.shl(rest, count), b.significand),
    );
    code.set(quotient, results[0]);
    code.set(rest, results[1]);
    code.set(exponent, sub(exponent, gap));
  });
  code.if(and(nearest, and(eqz(partial), geS(gap, -1))), () => {
    // With a gap of -1 the divisor counts double, and so `rest` itself is compared with it.
    const other = code.let(i64.sub(i64.shl(b.significand, i64.fromU(ltS(gap, 0))), rest));
    const tied = and(i64.eq(rest, other), i64.low(quotient));
    code.if(select(ltS(gap, 0), i64.gtU(rest, b.significand), or(i64.gtU(rest, other), tied)), () => {
      code.set(rest, other);
      code.set(sign, xor(sign, Head.SIGN));
      code.set(quotient, i64.add(quotient, 1n));
    });
  });
  const bits = code.let(i64.low(quotient));
  const condition = orAll(shl(and(bits, 1), 9), shl(and(bits, 2), 13), shl(and(bits, 4), 6));
  code.set(flags, or(flags, select(partial, Status.C2, condition)));
  giveIf(code, i64.eqz(rest), zero(sign, flags));
  const count = code.let(i64.clz(rest));
  const exact = { sign, exponent: sub(exponent, i64.low(count)), high: i64.shl(rest, count), low: 0n };
  give(code, round(code, exact), flags);
});

export const scale = binaryOperation("fpuScale", (code, params) => {
  const { a, b, flags } = unpack(code, params, {
    special({ a, b, flags }) {
      code.if(b.isInfinite, () => {
        giveIf(code, select(b.sign, a.isInfinite, a.isZero), indefinite());
        giveIf(code, b.sign, zero(a.sign, flags));
        give(code, infinity(a.sign, flags));
      });
      giveIf(code, or(a.isZero, a.isInfinite), a.unchanged(flags));
    },
  });
  const whole = i64.low(i64.shrU(b.significand, i64.fromU(sub(BIAS + 63, b.exponent))));
  const count = code.let(
    select(ltS(b.exponent, BIAS), 0, select(gtS(b.exponent, BIAS + 16), 1 << 17, whole)),
  );
  const exponent = add(a.exponent, select(b.sign, sub(0, count), count));
  give(code, round(code, { sign: a.sign, exponent, high: a.significand, low: 0n }), flags);
});

export const exponentOf = unaryOperation("fpuExponent", (code, params) => {
  const { a, flags } = unpack(code, params, {
    special({ a }) {
      giveIf(code, a.isZero, infinity(Head.SIGN, Status.ZERO_DIVIDE));
      giveIf(code, a.isInfinite, infinity(0, 0));
    },
  });
  give(code, fromInteger(code, i64.fromS(sub(a.exponent, BIAS))), flags);
});

export const significandOf = unaryOperation("fpuSignificand", (code, params) => {
  const { a } = unpack(code, params, {
    special: ({ a }) => giveIf(code, or(a.isZero, a.isInfinite), a.unchanged(0)),
  });
  give(code, { significand: a.significand, head: or(a.sign, BIAS), flags: 0 });
});

export const roundToInteger = unaryOperation("fpuRoundToInteger", (code, params) => {
  const { a, flags } = unpack(code, params);
  giveIf(code, geS(a.exponent, BIAS + 63), a.unchanged(0));
  const [whole, rounding] = dropBits(code, a.sign, a.significand, 0n, sub(BIAS + 63, a.exponent));
  give(code, fromMagnitude(code, a.sign, whole), or(flags, rounding));
});
