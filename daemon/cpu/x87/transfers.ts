/** The instructions that move values: to and from memory, and among the registers. */
import { select, type Val } from "../wasm/expr.ts";
import { and, eq, eqz, ne, or, orAll, xor } from "../wasm/i32.ts";
import { f64, i64 } from "../wasm/wide.ts";
import { action, type Arguments } from "./action.ts";
import { type Extended, isNan, QUIET_BIT, Variable } from "./extended.ts";
import { Format, narrow, widen } from "./formats.ts";
import { roundingMode } from "./rounding.ts";
import { quickNarrowing, quickWidening } from "./shortcuts.ts";
import { Head, Rounding, Status } from "./state.ts";
import { BEFORE_RESULT, type Unit } from "./unit.ts";

/** The operand that is not ST(0). */
export function source(unit: Unit, { format, index, bits }: Arguments): Extended {
  if (typeof format === "number") return format ? widen(unit.code, format, bits, index) : unit.read(index);
  const value = new Variable(unit.code);
  unit.code.if(
    format,
    () => value.set(widen(unit.code, format, bits, index)),
    () => value.set(unit.read(index)),
  );
  return value;
}

function push(unit: Unit, value: Extended): void {
  const pushed = unit.pushable(value);
  // A denormal is loaded even if its exception is unmasked.
  unit.signal(pushed.flags, Status.C1, Status.INVALID);
  unit.write(-1, pushed);
  unit.stack.rotate(-1);
}

/** Converting a float also makes a signalling NaN quiet. */
function loaded(unit: Unit, args: Arguments): Extended {
  const { code } = unit, converts = or(eq(args.format, Format.F32), eq(args.format, Format.F64));
  if (converts === 0) return source(unit, args);
  const value = new Variable(code, source(unit, args));
  code.ifRarely(and(converts, isNan(value.significand, value.head)), () => {
    code.set(value.flags, i64.eqz(i64.and(value.significand, QUIET_BIT)));
    code.set(value.significand, i64.or(value.significand, QUIET_BIT));
  });
  return value;
}

export const load = action("Load", {
  exact: (unit, args) =>
    push(unit, unit.compute(() => loaded(unit, args), quickWidening(args.format, args.bits))),
  quick(doubles, { format, index, bits }) {
    doubles.expectRoom();
    doubles.code.if(
      format,
      () => doubles.write(-1, doubles.widen(format, bits)),
      () => doubles.take(index)(-1),
    );
    doubles.stack.rotate(-1);
  },
});

/** How the bits that a constant lacks round it. */
export const Tail = { NONE: 0, BELOW_HALF: 1, ABOVE_HALF: 2 } as const;

/** The operand is the constant, chopped, and the kind its `Tail`. */
export const loadConstant = action("LoadConstant", {
  exact(unit, { kind, index, bits }) {
    const nearestIsAbove = and(eq(kind, Tail.ABOVE_HALF), eqz(roundingMode()));
    const increment = and(ne(kind, Tail.NONE), or(eq(roundingMode(), Rounding.UP), nearestIsAbove));
    push(unit, { significand: i64.add(bits, i64.fromU(increment)), head: index, flags: 0 });
  },
});

export const store = action("Store", {
  exact(unit, { format, pops }) {
    const value = unit.read(0);
    const stored = unit.compute(() => narrow(unit.code, format, value), quickNarrowing(format, value));
    unit.signal(stored.flags, Status.C1, BEFORE_RESULT | Status.OVERFLOW | Status.UNDERFLOW);
    unit.output(stored.significand, stored.head);
    unit.stack.pop(pops);
  },
  quick(doubles, { format, pops }) {
    doubles.output(format);
    doubles.stack.pop(pops);
  },
});

export const copy = action("Copy", {
  exact(unit, { index, pops }) {
    const value = unit.read(0);
    unit.signal(value.flags);
    unit.write(index, value);
    unit.stack.pop(pops);
  },
  quick(doubles, { index, pops }) {
    doubles.take(0)(index);
    doubles.stack.pop(pops);
  },
});

/** D9 D8+i, the one alias of FSTP that does not mind an empty ST(0). */
export const copyIfAny = action("CopyIfAny", {
  called: true,
  exact(unit, { index }) {
    unit.signal(0);
    unit.code.if(eqz(unit.stack.isEmpty(0)), () => unit.write(index, unit.read(0)));
    unit.stack.pop(1);
  },
});

export const exchange = action("Exchange", {
  exact(unit, { index }) {
    const top = unit.read(0), other = unit.read(index);
    unit.signal(or(top.flags, other.flags));
    unit.write(0, other);
    unit.write(index, top);
  },
  quick(doubles, { index }) {
    const putTop = doubles.take(0), putOther = doubles.take(index);
    putOther(0);
    putTop(index);
  },
});

/** The operand's bits say whether the condition holds. */
export const moveIf = action("MoveIf", {
  exact(unit, { index, bits }) {
    const top = unit.read(0), other = unit.read(index);
    const flags = or(top.flags, other.flags);
    // If either is empty, the indefinite NaN that stands for it is the result.
    const moves: Val = unit.code.let(select(top.flags, 0, orAll(other.flags, i64.low(bits))));
    unit.signal(flags, 0);
    const significand = select(moves, other.significand, top.significand);
    unit.write(0, { significand, head: select(moves, other.head, top.head), flags });
  },
  quick(doubles, { index, bits }) {
    const top = doubles.readFinite(0), other = doubles.readFinite(index);
    doubles.write(0, select(i64.low(bits), other, top));
  },
});

/** FCHS, and with a kind of 1 FABS. */
export const changeSign = action("ChangeSign", {
  exact(unit, { kind }) {
    const value = unit.read(0);
    unit.signal(value.flags);
    const head = select(kind, and(value.head, ~Head.SIGN), xor(value.head, Head.SIGN));
    unit.write(0, { ...value, head: select(value.flags, value.head, head) });
  },
  quick(doubles, { kind }) {
    const value = doubles.readFinite(0);
    doubles.write(0, select(kind, f64.abs(value), f64.neg(value)));
  },
});

export const free = action("Free", {
  exact(unit, { index, pops }) {
    unit.signal(0);
    unit.stack.free(index);
    unit.stack.pop(pops);
  },
});

/** FDECSTP, and with a kind of 1 FINCSTP. */
export const rotate = action("Rotate", {
  exact(unit, { kind }) {
    unit.signal(0);
    unit.code.if(kind, () => unit.stack.rotate(1), () => unit.stack.rotate(-1));
  },
});
