/** Conversions between registers and the formats in memory. */
import { state } from "../semantics/state.ts";
import type { Code } from "../wasm/code.ts";
import { type Local, select, Type, type Val, type Val64 } from "../wasm/expr.ts";
import { add, and, eqz, geU, gtS, not, or, shl, signExtend, sub } from "../wasm/i32.ts";
import { type Routine, routine } from "../wasm/module.ts";
import { i64 } from "../wasm/wide.ts";
import {
  evaluate,
  type Extended,
  give,
  giveIf,
  indefinite,
  INTEGER_BIT,
  isZero,
  packed,
  SPECIAL_EXPONENT,
  unaryOperation,
  unpack,
  VALUE,
  Variable,
  zero,
} from "./extended.ts";
import { dropBits, round } from "./rounding.ts";
import { BIAS, Fpu, Head, Status } from "./state.ts";

const { I32, I64 } = Type;

export const Format = { REGISTER: 0, F32: 1, F64: 2, F80: 3, I16: 4, I32: 5, I64: 6, BCD: 7 } as const;
export const FORMAT_BYTES: readonly number[] = [0, 4, 8, 10, 2, 4, 8, 10];

interface FloatLayout {
  readonly width: number;
  readonly fractionBits: number;
  readonly bias: number;
}
const SINGLE: FloatLayout = { width: 32, fractionBits: 23, bias: 127 };
const DOUBLE: FloatLayout = { width: 64, fractionBits: 52, bias: 1023 };

/** Undefined unless the format is known, and is one of the two floats. */
export function floatLayout(format: Val): FloatLayout | undefined {
  return format === Format.F32 ? SINGLE : format === Format.F64 ? DOUBLE : undefined;
}

export function fromMagnitude(code: Code, sign: Val, magnitude: Val64): Extended {
  const count = code.let(i64.clz(magnitude));
  const exponent = select(i64.eqz(magnitude), 0, sub(BIAS + 63, i64.low(count)));
  return { significand: code.let(i64.shl(magnitude, count)), head: code.let(or(sign, exponent)), flags: 0 };
}

export function fromInteger(code: Code, integer: Val64): Extended {
  const value = code.let(integer), negative = i64.ltS(value, 0n);
  return fromMagnitude(code, shl(negative, 15), code.let(select(negative, i64.sub(0n, value), value)));
}

/** A float whose exponent field is all zeros or all ones. A signalling NaN stays one. */
const fromOddFloat = routine(
  "fpuFromOddFloat",
  [I32, I32, I64, I32],
  VALUE,
  (code, sign, field, fraction, bias) => {
    const special = {
      significand: i64.or(fraction, INTEGER_BIT),
      head: or(sign, SPECIAL_EXPONENT),
      flags: 0,
    };
    giveIf(code, field, special);
    giveIf(code, i64.eqz(fraction), zero(sign, 0));
    const count = code.let(i64.clz(fraction));
    const exponent = sub(sub(BIAS + 1, bias), i64.low(count));
    give(code, { significand: i64.shl(fraction, count), head: or(sign, exponent), flags: Status.DENORMAL });
  },
);

/** A float's value if `isOdd` does not hold: zeros, denormals, infinities and NaNs are odd. */
export function splitFloat(code: Code, { width, fractionBits, bias }: FloatLayout, bits: Val64) {
  const sign = and(i64.low(i64.shrU(bits, BigInt(width - 16))), Head.SIGN);
  const field = code.let(and(i64.low(i64.shrU(bits, BigInt(fractionBits))), 2 * bias + 1));
  const significand = i64.or(i64.shl(bits, BigInt(63 - fractionBits)), INTEGER_BIT);
  const normal: Extended = { significand, head: or(sign, add(field, BIAS - bias)), flags: 0 };
  return { sign, field, normal, isOdd: geU(sub(field, 1), 2 * bias) };
}

function fromFloat(code: Code, layout: FloatLayout, bits: Val64): Extended {
  const { sign, field, normal, isOdd } = splitFloat(code, layout, bits), value = new Variable(code, normal);
  const fraction = i64.and(value.significand, INTEGER_BIT - 1n);
  code.ifRarely(isOdd, () => value.set(evaluate(code, fromOddFloat, sign, field, fraction, layout.bias)));
  return value;
}

function forEachDigit(code: Code, body: (position: Local) => void): void {
  const position = code.variable(0n);
  code.while(i64.ltU(position, 18n * 4n), () => {
    body(position);
    code.set(position, i64.add(position, 4n));
  });
}

const fromDecimal = unaryOperation("fpuFromDecimal", (code, [low, high]) => {
  const magnitude = code.variable(0n), weight = code.variable(1n);
  forEachDigit(code, (position) => {
    const digit = i64.and(i64.shrU(select(i64.ltU(position, 64n), low, i64.fromU(high)), position), 15n);
    code.set(magnitude, i64.add(magnitude, i64.mul(digit, weight)));
    code.set(weight, i64.mul(weight, 10n));
  });
  give(code, fromMagnitude(code, and(high, Head.SIGN), magnitude));
});

const widenAny = routine("fpuWiden", [I32, ...VALUE], VALUE, (code, format, low, high) => {
  const formats = Object.values(Format);
  code.switch(
    format,
    formats.map((known) => known ? () => give(code, widen(code, known, low, high)) : undefined),
  );
});

/** The value of a memory operand: `low` is its first eight bytes, zero-extended, and `high` the other two. */
export function widen(code: Code, format: Val, low: Val64, high: Val): Extended {
  switch (format) {
    case Format.F32:
      return fromFloat(code, SINGLE, low);
    case Format.F64:
      return fromFloat(code, DOUBLE, low);
    case Format.F80:
      return { significand: low, head: high, flags: 0 };
    case Format.I16:
    case Format.I32:
      return fromInteger(code, i64.fromS(signExtend(i64.low(low), format === Format.I16 ? 2 : 4)));
    case Format.I64:
      return fromInteger(code, low);
    case Format.BCD:
      return evaluate(code, fromDecimal, low, high);
    default:
      return evaluate(code, widenAny, format, low, high);
  }
}

function toFloat({ width, fractionBits, bias }: FloatLayout): Routine {
  return unaryOperation(`fpuToFloat${width}`, (code, params) => {
    const dropped = 63 - fractionBits;
    const kept = (significand: Val64) => i64.shrU(significand, BigInt(dropped));
    const giveFields = (head: Val, field: Val, fraction: Val64, flags: Val) => {
      const sign = i64.shl(i64.fromU(and(head, Head.SIGN)), BigInt(width - 16));
      const magnitude = i64.add(i64.shl(i64.fromU(field), BigInt(fractionBits)), fraction);
      give(code, { significand: i64.or(sign, magnitude), head: 0, flags });
    };
    const giveValue = ({ significand, head, flags }: Extended, field: Val) =>
      giveFields(head, field, kept(i64.and(significand, INTEGER_BIT - 1n)), flags);

    const [significand, head] = params;
    code.if(isZero(significand, head), () => giveFields(head, 0, 0n, 0));
    const { a } = unpack(code, params, {
      notNumbers: (nan) => giveValue(nan, 2 * bias + 1),
      special: ({ a }) => code.if(a.isInfinite, () => giveFields(a.sign, 2 * bias + 1, 0n, 0)),
    });
    const rounded = round(
      code,
      { sign: a.sign, exponent: a.exponent, high: a.significand, low: 0n },
      dropped,
      bias,
    );
    // Nothing is stored then, and so nothing is inexact.
    const trapped = code.let(
      and(and(rounded.flags, not(state(Fpu.CONTROL))), Status.OVERFLOW | Status.UNDERFLOW),
    );
    giveIf(code, trapped, zero(0, trapped));
    giveValue(rounded, sub(and(rounded.head, Head.EXPONENT), BIAS - bias));
  });
}

const toSingle = toFloat(SINGLE), toDouble = toFloat(DOUBLE);

/** `limit` is the magnitude of the most negative integer, which also stands for any that is out of range. */
const toInteger = routine("fpuToInteger", [...VALUE, I64], VALUE, (code, significand, head, limit) => {
  const invalid = (flags: Val) => ({
    significand: i64.sub(0n, limit),
    head: 0,
    flags: or(flags, Status.INVALID),
  });
  const { a } = unpack(code, [significand, head], { notNumbers: ({ flags }) => give(code, invalid(flags)) });
  giveIf(code, gtS(a.exponent, BIAS + 63), invalid(0));
  const [whole, flags] = dropBits(code, a.sign, a.significand, 0n, sub(BIAS + 63, a.exponent));
  giveIf(code, i64.gtU(whole, i64.sub(limit, i64.fromU(eqz(a.sign)))), invalid(0));
  give(code, { significand: select(a.sign, i64.sub(0n, whole), whole), head: 0, flags });
});

const toDecimal = unaryOperation("fpuToDecimal", (code, [significand, head]) => {
  const { significand: integer, flags } = evaluate(code, toInteger, significand, head, INTEGER_BIT);
  const magnitude = code.variable(select(and(head, Head.SIGN), i64.sub(0n, integer), integer));
  giveIf(
    code,
    i64.geU(magnitude, 10n ** 18n),
    indefinite(or(and(flags, Status.STACK_FAULT), Status.INVALID)),
  );
  const low = code.variable(0n), high = code.variable(and(head, Head.SIGN));
  forEachDigit(code, (position) => {
    const digit = code.let(i64.shl(i64.remU(magnitude, 10n), position));
    code.if(
      i64.ltU(position, 64n),
      () => code.set(low, i64.or(low, digit)),
      () => code.set(high, or(high, i64.low(digit))),
    );
    code.set(magnitude, i64.divU(magnitude, 10n));
  });
  give(code, { significand: low, head: high, flags });
});

const narrowAny = routine("fpuNarrow", [I32, ...VALUE], VALUE, (code, format, significand, head) => {
  const value = { significand, head, flags: 0 };
  const formats = Object.values(Format);
  code.switch(format, formats.map((known) => () => give(code, narrow(code, known, value))));
});

/** What a store writes: the first eight bytes as the significand, and the other two as the head. */
export function narrow(code: Code, format: Val, value: Extended): Extended {
  switch (format) {
    case Format.F32:
    case Format.F64:
      return evaluate(code, format === Format.F32 ? toSingle : toDouble, ...packed(value));
    case Format.REGISTER:
    case Format.F80:
      return value;
    case Format.I16:
    case Format.I32:
    case Format.I64:
      return evaluate(code, toInteger, ...packed(value), 1n << BigInt(FORMAT_BYTES[format] * 8 - 1));
    case Format.BCD:
      return evaluate(code, toDecimal, ...packed(value));
    default:
      return evaluate(code, narrowAny, format, ...packed(value));
  }
}
