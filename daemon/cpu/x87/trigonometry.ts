/** FSIN, FCOS, FPTAN and FPATAN. */
import type { Code } from "../wasm/code.ts";
import { call, select, Type, type Val } from "../wasm/expr.ts";
import { add, and, eq, eqz, geS, ltS, or, shl, sub, xor } from "../wasm/i32.ts";
import { routine } from "../wasm/module.ts";
import { f64, i64 } from "../wasm/wide.ts";
import { binaryOperation, give, giveIf, indefinite, INTEGER_BIT, unpack, VALUE, zero } from "./extended.ts";
import { carriedOut, difference, product } from "./int128.ts";
import { oddSeries } from "./logarithms.ts";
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

const { I32, I64, F64 } = Type;

/** π/2 in units of 2^-65. The hardware knows only these 66 bits, and programs see that in sin(π). */
export const QUARTER_TURN = 0x3_243f_6a88_85a3_08d3n;

/** The arctangents of 0, 1/4, 1/2, 3/4 and 1. */
export const ARCTANGENTS = [
  [0, 0],
  [0.24497866312686414, 1.0698755618734451e-17],
  [0.4636476090008061, 2.2698777452961687e-17],
  [0.6435011087932844, 1.5834785051444286e-17],
  [0.7853981633974483, 3.061616997868383e-17],
] as const;

/** sin(x) / x and cos(x) at -x², for |x| up to π/4. */
const sineSeries = series("fpuSineSeries", 11, 3, (k) => factorial(2 * k + 1));
const cosineSeries = series("fpuCosineSeries", 11, 4, (k) => factorial(2 * k));

/** Takes whole quarter turns off an angle from 1/2 to 2^63, exactly; gives the rest and their number. */
const reduce = routine("fpuReduceAngle", [I64, I32], [F64, F64, I32], (code, significand, scale) => {
  const count = code.let(i64.fromU(add(scale, 1)));
  const doubled = i64.shl(significand, count);
  const high = code.variable(i64.or(i64.shl(carriedOut(significand, count), 1n), i64.shrU(doubled, 63n)));
  const low = code.variable(i64.shl(doubled, 1n));
  const turns = code.variable(0n);
  const [turnHigh, turnLow] = [QUARTER_TURN >> 64n, BigInt.asUintN(64, QUARTER_TURN)];
  const part = (bits: Parameters<typeof f64.fromI64>[0], weight: number) =>
    f64.mul(f64.fromI64(bits), f64.constant(weight));
  const angle = code.variable(part(i64.shrU(significand, 1n), 2 ** -63));
  code.set(angle, f64.mul(angle, f64.fromU64(i64.shl(1n, count))));
  // A double misjudges the turns in a large angle, so what is left gets a second round.
  code.loop((again) => {
    const more = code.let(f64.toI64(f64.nearest(f64.mul(angle, f64.constant(2 / Math.PI)))));
    const [productHigh, productLow] = product(code, more, turnLow);
    const signedHigh = i64.sub(productHigh, i64.and(i64.shrS(more, 63n), turnLow));
    const rest = difference(code, [high, low], [i64.add(signedHigh, i64.mul(more, turnHigh)), productLow]);
    code.set(high, rest[0]);
    code.set(low, rest[1]);
    code.set(turns, i64.add(turns, more));
    code.set(angle, part(i64.or(i64.shl(high, 32n), i64.shrU(low, 32n)), 2 ** -33));
    code.brIf(f64.gt(f64.abs(angle), f64.constant(0.79)), again);
  });
  const nothing = f64.constant(0);
  const rest = pairSum(code, [angle, nothing], [part(i64.and(low, 0xffff_ffffn), 2 ** -65), nothing]);
  code.return(...rest, i64.low(turns));
});

export const Circular = { SINE: 0, COSINE: 1, TANGENT: 2 } as const;

/** One of the `Circular` functions. An angle of 2^63 or more comes back with C2. */
export const circular = routine("fpuCircular", [...VALUE, I32], VALUE, (code, significand, head, kind) => {
  const isCosine = eq(kind, Circular.COSINE);
  const { a, flags } = unpack(code, [significand, head], {
    special({ a }) {
      giveIf(code, a.isInfinite, indefinite());
      giveIf(code, and(a.isZero, isCosine), { significand: INTEGER_BIT, head: BIAS, flags: 0 });
      giveIf(code, a.isZero, a.unchanged(0));
    },
  });
  const scale = code.variable(sub(a.exponent, BIAS));
  giveIf(code, geS(scale, 63), a.unchanged(Status.C2));
  const angle = mantissa(code, a).map((part) => code.variable(part));
  const quadrant = code.variable(isCosine);
  code.if(geS(scale, -1), () => {
    const [high, low, turns] = code.letAll(call(reduce, a.significand, scale));
    code.set(angle[0], high);
    code.set(angle[1], low);
    code.set(quadrant, add(quadrant, turns));
    code.set(scale, 0);
  });
  const x = scaled(code, angle, scale);
  const square = pairProduct(code, x, negated(x));
  const sine = () => pairProduct(code, angle, sineSeries(code, square));
  const odd = and(quadrant, 1);
  code.if(eq(kind, Circular.TANGENT), () => {
    const s = sine(), c = cosineSeries(code, square);
    const tangent = pairQuotient(code, either(code, odd, negated(c), s), either(code, odd, s, c));
    givePair(code, tangent, scale, a.sign, flags);
  });
  const flip = code.let(xor(shl(and(quadrant, 2), 14), select(isCosine, 0, a.sign)));
  code.if(odd, () => givePair(code, cosineSeries(code, square), 0, flip, flags));
  givePair(code, sine(), scale, flip, flags);
});

function eighthTurns(count: number): Pair {
  return pair(ARCTANGENTS[4][0] * count, ARCTANGENTS[4][1] * count);
}

function smallArctangent(code: Code, value: Pair, scale: Val): Pair {
  const x = scaled(code, value, scale);
  return pairProduct(code, value, oddSeries(code, pairProduct(code, x, negated(x))));
}

/** The angle of the point (x, y), given x and y. */
export const arctangent = binaryOperation("fpuArctangent", (code, params) => {
  const { a: x, b: y, flags } = unpack(code, params);
  const steep = code.let(y.exceeds(x));
  const angle = pair(0).map((part) => code.variable(part));
  const onAxis = or(or(x.isZero, y.isZero), xor(x.isInfinite, y.isInfinite));
  const inFirstOctant = eqz(or(steep, x.sign));
  code.if(onAxis, () => code.if(inFirstOctant, () => give(code, zero(y.sign, flags))), () => {
    const run = mantissa(code, x), rise = mantissa(code, y);
    const ratio = pairQuotient(code, either(code, steep, run, rise), either(code, steep, rise, run));
    const scale = code.let(select(steep, sub(x.exponent, y.exponent), sub(y.exponent, x.exponent)));
    code.if(and(inFirstOctant, ltS(scale, -3)), () => {
      givePair(code, smallArctangent(code, ratio, scale), scale, y.sign, flags);
    });
    // atan t = atan c + atan((t - c) / (1 + t c)), with c the nearest quarter.
    const t = scaled(code, ratio, scale);
    const quarters = code.let(f64.nearest(f64.mul(t[0], f64.constant(4))));
    const c = [f64.mul(quarters, f64.constant(0.25)), f64.constant(0)];
    const rest = pairQuotient(
      code,
      pairSum(code, t, negated(c)),
      pairSum(code, pair(1), pairProduct(code, t, c)),
    );
    const setAngle = (value: Pair) => value.forEach((part, index) => code.set(angle[index], part));
    code.switch(f64.toI32(quarters), ARCTANGENTS.map(([high, low]) => () => setAngle(pair(high, low))));
    setAngle(pairSum(code, angle, smallArctangent(code, rest, 0)));
  });
  const start = either(code, steep, eighthTurns(2), either(code, x.sign, eighthTurns(4), pair(0)));
  const backwards = code.let(xor(steep, eq(x.sign, Head.SIGN)));
  givePair(code, pairSum(code, start, either(code, backwards, negated(angle), angle)), 0, y.sign, flags);
});
