/**
 * 80-bit values in generated code. Routines take and give them as a significand and a `Head`, and change
 * no state: the flags that an operation raises come back in its result's head.
 */
import type { Code } from "../wasm/code.ts";
import {
  type AnyVal,
  call,
  type Expr,
  type Local,
  select,
  Type,
  type Val,
  type Val64,
} from "../wasm/expr.ts";
import { and, eq, eqz, gtS, ltU, ne, or, orAll, shl, shrU, sub } from "../wasm/i32.ts";
import { type Routine, routine } from "../wasm/module.ts";
import { i64 } from "../wasm/wide.ts";
import { Head, Status } from "./state.ts";

const { I32, I64 } = Type;

export const VALUE = [I64, I32] as const;
export const INTEGER_BIT = 1n << 63n;
export const QUIET_BIT = 1n << 62n;
export const SPECIAL_EXPONENT = 0x7fff;
/** What `Unpacked` has for zero: far below any other exponent. */
const ZERO_EXPONENT = -0x10000;

export interface Extended {
  readonly significand: Val64;
  /** The sign and the exponent. */
  readonly head: Val;
  /** The `Status` bits that making the value has raised. */
  readonly flags: Val;
}

/** The NaN that an invalid operation gives. */
export function indefinite(flags: Val = Status.INVALID): Extended {
  return { significand: INTEGER_BIT | QUIET_BIT, head: Head.SIGN | SPECIAL_EXPONENT, flags };
}

export function infinity(sign: Val, flags: Val): Extended {
  return { significand: INTEGER_BIT, head: or(sign, SPECIAL_EXPONENT), flags };
}

export function zero(sign: Val, flags: Val): Extended {
  return { significand: 0n, head: sign, flags };
}

/** As a routine's arguments or results. */
export function packed({ significand, head, flags }: Extended): [Val64, Val] {
  return [significand, or(head, shl(flags, 16))];
}

/** Calls a routine that gives a value. */
export function evaluate(code: Code, callee: Routine, ...args: AnyVal[]): Extended {
  const [significand, head] = code.letAll(call(callee, ...args));
  return { significand, head: and(head, 0xffff), flags: shrU(head, 16) };
}

/** Returns a value from the present routine, with further flags. */
export function give(code: Code, value: Extended, flags: Val = 0): void {
  code.return(...packed({ ...value, flags: or(value.flags, flags) }));
}

export function giveIf(code: Code, condition: Val, value: Extended): void {
  code.if(condition, () => give(code, value));
}

/** A value that generated code can replace. */
export class Variable implements Extended {
  readonly significand: Local;
  readonly head: Local;
  readonly flags: Local;

  constructor(readonly code: Code, initial: Extended = zero(0, 0)) {
    this.significand = code.variable(initial.significand);
    this.head = code.variable(initial.head);
    this.flags = code.variable(initial.flags);
  }

  set(value: Extended): void {
    this.code.set(this.significand, value.significand);
    this.code.set(this.head, value.head);
    this.code.set(this.flags, value.flags);
  }
}

export function hasIntegerBit(significand: Val64): Expr {
  return i64.ltS(significand, 0n);
}

/** False also for a head with flags. */
export function isNormal(significand: Val64, head: Val): Val {
  return and(ltU(sub(and(head, ~Head.SIGN), 1), SPECIAL_EXPONENT - 1), hasIntegerBit(significand));
}

/** False also for a head with flags. */
export function isZero(significand: Val64, head: Val): Val {
  return and(i64.eqz(significand), eqz(and(head, ~Head.SIGN)));
}

/** Unnormals, pseudo-infinities and pseudo-NaNs, which the 387 no longer accepts. */
export function isUnsupported(significand: Val64, head: Val): Val {
  return and(ne(and(head, Head.EXPONENT), 0), i64.geS(significand, 0n));
}

export function isNan(significand: Val64, head: Val): Val {
  return and(eq(and(head, Head.EXPONENT), SPECIAL_EXPONENT), i64.gtU(significand, INTEGER_BIT));
}

/** Gives the result of any operation on operands that are not both numbers; for numbers, a head of 0. */
export const screen = routine("fpuScreen", [...VALUE, ...VALUE], VALUE, (code, a, aHead, b, bHead) => {
  const empty = code.let(and(shrU(or(aHead, bHead), 16), Head.EMPTY >> 16));
  giveIf(code, empty, indefinite(empty));
  giveIf(code, or(isUnsupported(a, aHead), isUnsupported(b, bHead)), indefinite());
  const aIsNan = code.let(isNan(a, aHead)), bIsNan = code.let(isNan(b, bHead));
  giveIf(code, eqz(or(aIsNan, bIsNan)), zero(0, 0));
  const isQuiet = (significand: Local) => i64.geU(significand, INTEGER_BIT | QUIET_BIT);
  const signals = or(and(aIsNan, eqz(isQuiet(a))), and(bIsNan, eqz(isQuiet(b))));
  const aIsLarger = select(i64.eq(a, b), eqz(and(aHead, Head.SIGN)), i64.gtU(a, b));
  const takesA = code.let(and(aIsNan, or(eqz(bIsNan), aIsLarger)));
  give(code, {
    significand: i64.or(select(takesA, a, b), QUIET_BIT),
    head: and(select(takesA, aHead, bHead), 0xffff),
    flags: signals,
  });
});

/** Gives a number's significand with its top bit set, the exponent to match, and the denormal flag. */
const normalized = routine("fpuNormalize", VALUE, [I64, I32, I32], (code, significand, head) => {
  const exponent = code.let(and(head, Head.EXPONENT));
  code.if(exponent, () => code.return(significand, exponent, shrU(head, 16)));
  code.if(i64.eqz(significand), () => code.return(0n, ZERO_EXPONENT, 0));
  const count = code.let(i64.clz(significand));
  code.return(i64.shl(significand, count), sub(1, i64.low(count)), Status.DENORMAL);
});

/** An operand that is a number. Its significand is zero or has the top bit set; denormals have exponents below 1. */
export class Unpacked {
  readonly exponent: Local;
  /** `Head.SIGN` or 0. */
  readonly sign: Local;

  constructor(code: Code, readonly significand: Local, readonly head: Local) {
    this.exponent = code.variable(and(head, Head.EXPONENT));
    this.sign = code.variable(and(head, Head.SIGN));
  }

  get isZero(): Val {
    return i64.eqz(this.significand);
  }

  get isInfinite(): Val {
    return eq(this.exponent, SPECIAL_EXPONENT);
  }

  /** Compares magnitudes. */
  exceeds(other: Unpacked): Val {
    const tied = and(eq(this.exponent, other.exponent), i64.gtU(this.significand, other.significand));
    return or(gtS(this.exponent, other.exponent), tied);
  }

  /** The value, unless it is a denormal. */
  unchanged(flags: Val): Extended {
    return { significand: this.significand, head: and(this.head, 0xffff), flags };
  }
}

export interface Operands {
  readonly a: Unpacked;
  /** The same as `a` in an operation on one value. */
  readonly b: Unpacked;
  /** The denormal flag. */
  readonly flags: Local;
}

export interface Unusual {
  /** Deals with zeros and infinities. Normal operands never get here. */
  readonly special?: (operands: Operands) => void;
  /** Returns from the routine, given what `screen` has found; by default, with that. */
  readonly notNumbers?: (result: Extended) => void;
}

/** Begins an operation on the one or two values in `params`. */
export function unpack(
  code: Code,
  params: readonly Local[],
  { special, notNumbers }: Unusual = {},
): Operands {
  const a = new Unpacked(code, params[0], params[1]);
  const b = params.length > 2 ? new Unpacked(code, params[2], params[3]) : a;
  const distinct = a === b ? [a] : [a, b];
  const operands = { a, b, flags: code.variable(0) };
  const unusual = orAll(...distinct.map(({ significand, head }) => eqz(isNormal(significand, head))));
  code.ifRarely(unusual, () => {
    const result = evaluate(code, screen, a.significand, a.head, b.significand, b.head);
    code.if(result.head, () => notNumbers ? notNumbers(result) : give(code, result));
    for (const operand of distinct) {
      const [significand, exponent, flags] = code.letAll(call(normalized, operand.significand, operand.head));
      code.set(operand.significand, significand);
      code.set(operand.exponent, exponent);
      code.set(operands.flags, or(operands.flags, flags));
    }
    special?.(operands);
  });
  return operands;
}

export function unaryOperation(name: string, build: (code: Code, params: Local[]) => void): Routine {
  return routine(name, VALUE, VALUE, (code, ...params) => build(code, params));
}

export function binaryOperation(name: string, build: (code: Code, params: Local[]) => void): Routine {
  return routine(name, [...VALUE, ...VALUE], VALUE, (code, ...params) => build(code, params));
}
