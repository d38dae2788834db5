import { state } from "../semantics/state.ts";
import type { Code } from "../wasm/code.ts";
import { call, type Local, select, Type, type Val, type Val64 } from "../wasm/expr.ts";
import { add, and, eq, eqz, geS, gtS, leS, ltS, ltU, ne, or, shl, sub } from "../wasm/i32.ts";
import { routine } from "../wasm/module.ts";
import { i64 } from "../wasm/wide.ts";
import {
  evaluate,
  type Extended,
  give,
  giveIf,
  hasIntegerBit,
  infinity,
  INTEGER_BIT,
  SPECIAL_EXPONENT,
  VALUE,
  zero,
} from "./extended.ts";
import { shiftRight } from "./int128.ts";
import { BIAS, Control, Fpu, Head, Precision, Rounding, Status } from "./state.ts";

const { I32, I64 } = Type;

/** What an unmasked overflow or underflow moves the exponent by. */
const WRAP = 0x6000;

/** A result before rounding: the top bit of `high` is set, and `low` holds the next 64 bits. */
export interface Unrounded {
  readonly sign: Val;
  readonly exponent: Val;
  readonly high: Val64;
  readonly low: Val64;
}

export function roundingMode(): Val {
  return and(state(Fpu.CONTROL), Control.ROUNDING);
}

function roundsAway(sign: Val): Val {
  return eq(roundingMode(), select(sign, Rounding.DOWN, Rounding.UP));
}

/** Whether rounding to nearest, with ties to even, increments `whole`. */
export function nearestIsAbove(whole: Val64, fraction: Val64): Val {
  return i64.gtU(i64.or(fraction, i64.and(whole, 1n)), INTEGER_BIT);
}

export function roundingFlags(fraction: Val64, incremented: Val): Val {
  return or(shl(i64.ne(fraction, 0n), 5), shl(incremented, 9));
}

const shiftAndRound = routine(
  "fpuShiftAndRound",
  [I32, I64, I64, I32],
  VALUE,
  (code, sign, high, low, count) => {
    const [whole, fraction] = shiftRight(code, high, low, count);
    const directed = and(roundsAway(sign), i64.ne(fraction, 0n));
    const increments = code.let(select(roundingMode(), directed, nearestIsAbove(whole, fraction)));
    code.return(i64.add(whole, i64.fromU(increments)), roundingFlags(fraction, increments));
  },
);

/** Drops the `count` low bits of `high` as the control word says; gives what is left and the flags. */
export function dropBits(code: Code, sign: Val, high: Val64, low: Val64, count: Val): Local[] {
  return code.letAll(call(shiftAndRound, sign, high, low, count));
}

/**
 * Rounds to 64 less `dropped` bits, in the exponent range of a format with `bias`. The exponent keeps the
 * 80-bit bias, and a denormal has one less than the format's lowest.
 */
const roundToFormat = routine(
  "fpuRound",
  [I32, I32, I64, I64, I32, I32],
  VALUE,
  (code, sign, exact, high, low, dropped, bias) => {
    const lowest = code.let(sub(BIAS + 1, bias)), highest = code.let(add(BIAS, bias));
    const [whole, flags] = dropBits(code, sign, high, low, dropped);
    const shifted = code.let(i64.shl(whole, i64.fromU(dropped)));
    const exponent = code.let(add(exact, i64.eqz(shifted)));
    const rounded = (moved: number, more: number): Extended => ({
      significand: i64.or(shifted, INTEGER_BIT),
      head: or(sign, and(add(exponent, moved), Head.EXPONENT)),
      flags: or(flags, more),
    });
    const unmasked = (exception: number) => eqz(and(state(Fpu.CONTROL), exception));

    code.if(gtS(exponent, highest), () => {
      const lost = Status.OVERFLOW | Status.INEXACT;
      const wraps = and(unmasked(Status.OVERFLOW), leS(sub(exponent, WRAP), highest));
      giveIf(code, wraps, rounded(-WRAP, Status.OVERFLOW));
      code.if(or(unmasked(Status.OVERFLOW), or(eqz(roundingMode()), roundsAway(sign))), () => {
        give(code, { ...infinity(sign, lost | Status.C1), head: or(sign, add(highest, 1)) });
      });
      give(code, { significand: i64.shl(-1n, i64.fromU(dropped)), head: or(sign, highest), flags: lost });
    });
    giveIf(code, geS(exponent, lowest), rounded(0, 0));
    code.if(unmasked(Status.UNDERFLOW), () => {
      giveIf(code, ltS(add(exponent, WRAP), 1), zero(sign, Status.UNDERFLOW | Status.INEXACT));
      give(code, rounded(WRAP, Status.UNDERFLOW));
    });
    const [tiny, tinyFlags] = dropBits(code, sign, high, low, add(dropped, sub(lowest, exact)));
    const significand = code.let(i64.shl(tiny, i64.fromU(dropped)));
    give(code, {
      significand,
      head: or(sign, sub(lowest, eqz(hasIntegerBit(significand)))),
      flags: or(tinyFlags, select(tinyFlags, Status.UNDERFLOW, 0)),
    });
  },
);

export function round(code: Code, value: Unrounded, dropped: Val = 0, bias: Val = BIAS): Extended {
  return evaluate(code, roundToFormat, value.sign, value.exponent, value.high, value.low, dropped, bias);
}

/** Returns the result of one of the operations that precision control applies to. */
export function giveRounded(code: Code, value: Unrounded, flags: Val): void {
  const { sign, exponent, high, low } = value;
  const settings = code.let(and(state(Fpu.CONTROL), Control.PRECISION | Control.ROUNDING));
  const giveNearest = (dropped: bigint, whole: Val64, fraction: Val64) => {
    const increments = code.let(nearestIsAbove(whole, fraction));
    const shifted = code.let(i64.shl(i64.add(whole, i64.fromU(increments)), dropped));
    const head = or(sign, add(exponent, i64.eqz(shifted)));
    const significand = i64.or(shifted, INTEGER_BIT);
    give(code, { significand, head, flags: roundingFlags(fraction, increments) }, flags);
  };
  code.if(ltU(sub(exponent, 1), SPECIAL_EXPONENT - 2), () => {
    code.if(eq(settings, Precision.EXTENDED), () => giveNearest(0n, high, low));
    code.if(eq(settings, Precision.DOUBLE), () => {
      giveNearest(11n, i64.shrU(high, 11n), code.let(i64.or(i64.shl(high, 53n), i64.fromU(i64.ne(low, 0n)))));
    });
  });
  const chosen = and(settings, Control.PRECISION);
  const dropped = select(eq(chosen, Precision.DOUBLE), 11, select(ne(chosen, Precision.SINGLE), 0, 40));
  give(code, round(code, value, dropped), flags);
}
