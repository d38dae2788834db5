/** The instructions that compute: which registers they read, write and pop. */
import { call, type Expr, select, type Val } from "../wasm/expr.ts";
import { and, eq, eqz, ne, or, orAll, shl, shrU } from "../wasm/i32.ts";
import type { Routine } from "../wasm/module.ts";
import { f64, i64 } from "../wasm/wide.ts";
import { type Action, action, type Arguments, type Meanings } from "./action.ts";
import { compare, divide, multiply, squareRoot, sum } from "./arithmetic.ts";
import * as functions from "./double_functions.ts";
import type { Doubles } from "./doubles.ts";
import {
  evaluate,
  type Extended,
  INTEGER_BIT,
  isNan,
  isUnsupported,
  packed,
  SPECIAL_EXPONENT,
  Variable,
  zero,
} from "./extended.ts";
import { powerOfTwoLessOne, timesLogarithm, timesLogarithmOfSuccessor } from "./logarithms.ts";
import { exponentOf, remainder, roundToInteger, scale, significandOf } from "./scaling.ts";
import { quickOrder, quickProduct, quickSum, type Shortcut } from "./shortcuts.ts";
import { BIAS, Head, Status } from "./state.ts";
import { source } from "./transfers.ts";
import { arctangent, Circular, circular } from "./trigonometry.ts";
import { BEFORE_RESULT, readSlot, type Unit, unmasked } from "./unit.ts";

function quickSource(doubles: Doubles, { format, index, bits }: Arguments, read: (index: Val) => Expr): Expr {
  const value = doubles.code.variable(f64.constant(0));
  const set = (to: Expr) => doubles.code.set(value, to);
  doubles.code.if(format, () => set(doubles.widen(format, bits)), () => set(read(index)));
  return value;
}

function finish(unit: Unit, index: Val, result: Extended, pops: Val, replaced?: number): void {
  unit.signal(result.flags, replaced);
  unit.write(index, result);
  unit.stack.pop(pops);
}

/** The kind is ModR/M's reg field: add, multiply, -, -, subtract, the reverse, divide, the reverse. */
export const calculate = action("Calculate", {
  exact(unit, args) {
    const { code } = unit, top = unit.read(0), other = source(unit, args);
    const by = (callee: Routine, a: Extended, b: Extended, shortcut?: Shortcut, ...more: Val[]) => () =>
      result.set(unit.compute(() => evaluate(code, callee, ...packed(a), ...packed(b), ...more), shortcut));
    const adding = (a: Extended, b: Extended, negation: number) =>
      by(sum, a, b, quickSum(a, b, negation), negation);
    const result = new Variable(code);
    code.switch(args.kind, [
      adding(top, other, 0),
      by(multiply, top, other, quickProduct(top, other)),
      undefined,
      undefined,
      adding(top, other, Head.SIGN),
      adding(other, top, Head.SIGN),
      by(divide, top, other),
      by(divide, other, top),
    ]);
    finish(unit, select(args.reversed, args.index, 0), result, args.pops);
  },
  quick(doubles, args) {
    const { code } = doubles,
      a = doubles.read(0),
      b = quickSource(doubles, args, (index) => doubles.read(index));
    const results = [
      f64.add(a, b),
      f64.mul(a, b),
      a,
      a,
      f64.sub(a, b),
      f64.sub(b, a),
      f64.div(a, b),
      f64.div(b, a),
    ];
    const result = code.variable(a);
    code.switch(args.kind, results.map((value) => () => code.set(result, value)));
    doubles.write(select(args.reversed, args.index, 0), doubles.finite(result));
    doubles.stack.pop(args.pops);
  },
});

/** Bits of a comparison's kind. */
export const Comparison = { QUIET: 1, TO_EFLAGS: 2 } as const;

/** With `TO_EFLAGS`, the output is the condition bits, whose places match those of CF, PF and ZF. */
export const comparison = action("Compare", {
  exact(unit, args) {
    const { code } = unit,
      top = unit.read(0),
      other = source(unit, args),
      quiet = and(args.kind, Comparison.QUIET);
    const general = () => zero(0, code.let(call(compare, ...packed(top), ...packed(other), quiet)));
    const { flags } = unit.compute(general, quickOrder(top, other));
    code.if(and(args.kind, Comparison.TO_EFLAGS), () => {
      unit.output(i64.fromU(shrU(flags, 8)), 0);
      unit.signal(and(flags, 0xff), 0);
    }, () => unit.signal(flags, Status.CONDITION));
    unit.stack.pop(args.pops);
  },
  quick(doubles, args) {
    const top = doubles.readFinite(0);
    const order = doubles.order(top, quickSource(doubles, args, (index) => doubles.readFinite(index)));
    doubles.code.if(
      and(args.kind, Comparison.TO_EFLAGS),
      () => doubles.around.output(i64.fromU(shrU(order, 8)), 0),
      () => doubles.setCondition(order),
    );
    doubles.stack.pop(args.pops);
  },
});

export const examine = action("Examine", {
  called: true,
  exact(unit) {
    const { significand, head } = evaluate(unit.code, readSlot, unit.stack.slot(0));
    const { C0, C2, C3 } = Status, exponent = and(head, Head.EXPONENT);
    const classes: [holds: Val, bits: number][] = [
      [unit.stack.isEmpty(0), C3 | C0],
      [isUnsupported(significand, head), 0],
      [isNan(significand, head), C0],
      [eq(exponent, SPECIAL_EXPONENT), C2 | C0],
      [i64.eqz(significand), C3],
      [eqz(exponent), C3 | C2],
    ];
    const bits = classes.reduceRight<Val>((otherwise, [holds, bits]) => select(holds, bits, otherwise), C2);
    unit.signal(or(bits, shl(ne(and(head, Head.SIGN), 0), 9)), Status.CONDITION);
  },
});

function onTop(name: string, callee: Routine, quick?: Meanings["quick"]): Action {
  return action(name, {
    exact: (unit) => finish(unit, 0, evaluate(unit.code, callee, ...packed(unit.read(0))), 0),
    quick,
  });
}

export const takeRoot = onTop("SquareRoot", squareRoot, (doubles) => {
  doubles.write(0, doubles.finite(f64.sqrt(doubles.read(0))));
});
export const makeInteger = onTop("Round", roundToInteger, (doubles) => {
  doubles.write(0, doubles.rounded(doubles.readFinite(0)));
});
export const exponentiate = onTop("Exponentiate", powerOfTwoLessOne, (doubles) => {
  doubles.write(0, doubles.finite(call(functions.doublePowerLessOne, doubles.read(0))));
});

function ofTopTwo(unit: Unit, callee: Routine, ...more: Val[]): Extended {
  return evaluate(unit.code, callee, ...packed(unit.read(0)), ...packed(unit.read(1)), ...more);
}

/** FYL2X, FYL2XP1 and FPATAN, by kind. */
export const combine = action("Combine", {
  exact(unit, { kind }) {
    const result = new Variable(unit.code);
    const operands = [...packed(unit.read(0)), ...packed(unit.read(1))];
    const callees = [timesLogarithm, timesLogarithmOfSuccessor, arctangent];
    unit.code.switch(
      kind,
      callees.map((callee) => () => result.set(evaluate(unit.code, callee, ...operands))),
    );
    finish(unit, 1, result, 1);
  },
  quick(doubles, { kind }) {
    const { code } = doubles, x = doubles.read(0), y = doubles.read(1), result = code.variable(x);
    const callees = [
      functions.doubleTimesLogarithm,
      functions.doubleTimesLogarithmOfSuccessor,
      functions.doubleArctangent,
    ];
    code.switch(kind, callees.map((callee) => () => code.set(result, call(callee, x, y))));
    doubles.write(1, doubles.finite(result));
    doubles.stack.pop(1);
  },
});

export const scaleByPower = action("Scale", {
  exact: (unit) => finish(unit, 0, ofTopTwo(unit, scale), 0),
  quick: (doubles) =>
    doubles.write(0, doubles.finite(call(functions.doubleScale, doubles.read(0), doubles.read(1)))),
});

/** FPREM, and with a kind of 1 FPREM1. */
export const takeRemainder = action("Remainder", {
  called: true,
  exact(unit, { kind }) {
    const result = ofTopTwo(unit, remainder, kind);
    // Without a quotient, C0 and C3 stay as they were.
    unit.code.if(
      or(isNan(result.significand, result.head), and(unmasked(result.flags), BEFORE_RESULT)),
      () => unit.signal(and(result.flags, ~Status.CONDITION), Status.C1 | Status.C2),
      () => unit.signal(result.flags, Status.CONDITION),
    );
    unit.write(0, result);
  },
});

/** Replaces ST(0) with `first` and pushes `second`. */
function finishWithTwo(unit: Unit, first: Extended, second: Extended, replaced: number): void {
  unit.signal(or(and(first.flags, ~Status.C1), second.flags), replaced);
  unit.write(0, first);
  unit.write(-1, second);
  unit.stack.rotate(-1);
}

/** ST(0), for an instruction that also pushes; after a stack fault, both results are the indefinite NaN. */
function readBeforePush(unit: Unit, replaced: number): Extended {
  const value = unit.pushable(unit.read(0));
  unit.code.if(value.flags, () => {
    finishWithTwo(unit, value, value, replaced);
    unit.code.return(1);
  });
  return value;
}

export const extract = action("Extract", {
  called: true,
  exact(unit) {
    const operand = packed(readBeforePush(unit, Status.C1));
    const [exponent, significand] = [exponentOf, significandOf].map((part) =>
      evaluate(unit.code, part, ...operand)
    );
    finishWithTwo(unit, exponent, significand, Status.C1);
  },
});

const ANGLE_CONDITION = Status.C1 | Status.C2;

/** FSIN and FCOS: the kind is `Circular`. */
export const sineOrCosine = action("SineOrCosine", {
  exact(unit, { kind }) {
    finish(unit, 0, evaluate(unit.code, circular, ...packed(unit.read(0)), kind), 0, ANGLE_CONDITION);
  },
  quick(doubles, { kind }) {
    doubles.write(0, doubles.finite(call(functions.doubleSine, doubles.read(0), kind)));
    doubles.setCondition(0);
  },
});

/** FSINCOS with the kind `Circular.SINE`, and FPTAN, which pushes 1, with `Circular.TANGENT`. */
export const circularPair = action("CircularPair", {
  called: true,
  exact(unit, { kind }) {
    const { code } = unit, angle = packed(readBeforePush(unit, ANGLE_CONDITION));
    const first = evaluate(code, circular, ...angle, kind);
    code.if(and(first.flags, Status.C2), () => unit.signal(first.flags, ANGLE_CONDITION), () => {
      const second = new Variable(code, { significand: INTEGER_BIT, head: BIAS, flags: first.flags });
      code.if(orAll(eq(kind, Circular.SINE), isNan(first.significand, first.head)), () => {
        second.set(evaluate(code, circular, ...angle, Circular.COSINE));
      });
      finishWithTwo(unit, first, second, ANGLE_CONDITION);
    });
  },
  quick(doubles, { kind }) {
    doubles.expectRoom();
    const angle = doubles.read(0), isTangent = eq(kind, Circular.TANGENT);
    const [sine, cosine] = [0, 1].map((quarters) =>
      doubles.code.let(call(functions.doubleSine, angle, quarters))
    );
    doubles.write(0, doubles.finite(select(isTangent, f64.div(sine, cosine), sine)));
    doubles.write(-1, select(isTangent, f64.constant(1), cosine));
    doubles.stack.rotate(-1);
    doubles.setCondition(0);
  },
});
