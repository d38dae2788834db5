/** Shifts and rotations. */
import type { Val } from "../wasm/expr.ts";
import {
  and,
  bit,
  or,
  remU,
  rotl,
  shl,
  shrS,
  shrU,
  signExtend,
  type Size,
  sub,
  truncate,
  xor,
} from "../wasm/i32.ts";
import { highHalf, i64, joinHalves } from "../wasm/wide.ts";
import type { Context } from "./context.ts";
import { FlagGroup } from "./flags.ts";
import type { Operand } from "./operands.ts";
import { forEach, type Meaning, type Row, row, sizes } from "./row.ts";

/** What a shift by `count`, 0 to 31, makes of `value`. The carry matters only if the count is not 0. */
type Shift = (x: Context, value: Val, count: Val, size: Size) => { result: Val; carry: (result: Val) => Val };

const topBit = (value: Val, size: Size): Val => bit(value, size * 8 - 1);

const shiftLeft: Shift = (_, value, count, size) => ({
  result: truncate(shl(value, count), size),
  carry: () => topBit(shl(value, sub(count, 1)), size),
});

const shiftRight: Shift = (_, value, count) => ({
  result: shrU(value, count),
  carry: () => bit(value, sub(count, 1)),
});

const shiftArithmetic: Shift = (_, value, count, size) => ({
  result: truncate(shrS(signExtend(value, size), count), size),
  carry: () => and(shrS(signExtend(value, size), sub(count, 1)), 1),
});

function rotated(value: Val, count: Val, size: Size): Val {
  if (size === 4) return rotl(value, count);
  const turn = and(count, size * 8 - 1);
  return truncate(or(shl(value, turn), shrU(value, sub(size * 8, turn))), size);
}

const rotateLeft: Shift = (_, value, count, size) => ({
  result: rotated(value, count, size),
  carry: (result) => and(result, 1),
});

const rotateRight: Shift = (_, value, count, size) => ({
  result: rotated(value, sub(32, count), size),
  carry: (result) => topBit(result, size),
});

function throughCarry(left: boolean): Shift {
  return (x, value, count, size) => {
    const bits = size * 8, carry = x.flags.carry();
    if (count === 1) {
      return left
        ? { result: truncate(or(shl(value, 1), carry), size), carry: () => topBit(value, size) }
        : { result: or(shrU(value, 1), shl(carry, bits - 1)), carry: () => and(value, 1) };
    }
    const turn = remU(count, bits + 1);
    const up = x.code.let(left ? turn : sub(bits + 1, turn));
    const ring = x.code.let(i64.or(i64.shl(i64.fromU(carry), BigInt(bits)), i64.fromU(value)));
    const turned = x.code.let(
      i64.or(i64.shl(ring, i64.fromU(up)), i64.shrU(ring, i64.fromU(sub(bits + 1, up)))),
    );
    return {
      result: truncate(i64.low(turned), size),
      carry: () => and(i64.low(i64.shrU(turned, BigInt(bits))), 1),
    };
  };
}

/** SHLD and SHRD. A 16-bit count above 16 is undefined; as on Intel's CPUs, the target comes round again. */
function double(left: boolean, fill: Val): Shift {
  return (x, value, count, size) => {
    const inner = size === 4 ? fill : left ? or(shl(fill, 16), value) : or(shl(value, 16), fill);
    const amount = i64.fromU(count), oneLess = i64.fromU(sub(count, 1));
    if (left) {
      const pair = x.code.let(joinHalves(value, inner));
      const carry = (): Val => topBit(highHalf(i64.shl(pair, oneLess)), size);
      return { result: truncate(highHalf(i64.shl(pair, amount)), size), carry };
    }
    const pair = x.code.let(i64.or(i64.shl(i64.fromU(inner), BigInt(size * 8)), i64.fromU(value)));
    const carry = (): Val => and(i64.low(i64.shrU(pair, oneLess)), 1);
    return { result: truncate(i64.low(i64.shrU(pair, amount)), size), carry };
  };
}

function apply(
  x: Context,
  shift: Shift,
  left: boolean,
  rotates: boolean,
  target: Operand,
  by: Operand,
): void {
  const { size } = target;
  const count = x.code.let(and(by.read(), 31));
  let carryOf: (result: Val) => Val;
  const [old, result] = target.modify((value) => {
    const shifted = shift(x, value, count, size);
    carryOf = shifted.carry;
    return shifted.result;
  });
  if (x.flags.liveAfter === FlagGroup.NONE) return;
  const setFlags = (): void => {
    if (shift === shiftLeft) {
      // As on the 8086, the last step is an addition, which gives the undefined AF its value.
      const half = x.code.let(truncate(shl(old, sub(count, 1)), size));
      return x.flags.record("add", size, half, half, result);
    }
    const carry = x.code.let(carryOf(result));
    const overflow = xor(topBit(result, size), left ? carry : bit(result, size * 8 - 2));
    if (rotates) x.flags.setCarry(carry, overflow);
    else x.flags.record("given", size, carry, overflow, result);
  };
  if (typeof count === "number") x.code.if(count, setFlags);
  else x.flags.inPlace(() => x.code.if(count, setFlags));
}

const GROUP: readonly [name: string, shift: Shift][] = [
  ["rol", rotateLeft],
  ["ror", rotateRight],
  ["rcl", throughCarry(true)],
  ["rcr", throughCarry(false)],
  ["shl", shiftLeft],
  ["shr", shiftRight],
  ["sal", shiftLeft],
  ["sar", shiftArithmetic],
];

function groupRows(reg: number): Row[] {
  const [name, shift] = GROUP[reg];
  const rotates = reg < 4;
  const meaning: Meaning = (x, target, count) => apply(x, shift, reg % 2 === 0, rotates, target, count);
  const traits = {
    reg,
    counted: true,
    reads: name.startsWith("rc") ? FlagGroup.CARRY : FlagGroup.NONE,
    writes: rotates ? FlagGroup.CARRY : FlagGroup.ALL,
  };
  return [
    ...sizes(0xc0, `${name} E* Ib`, meaning, traits),
    ...sizes(0xd0, `${name} E* 1`, meaning, traits),
    ...sizes(0xd2, `${name} E* CL`, meaning, traits),
  ];
}

function doubleRows(opcode: number, name: string, left: boolean): Row[] {
  const meaning: Meaning = (x, target, fill, count) =>
    apply(x, double(left, fill.read()), left, false, target, count);
  const traits = { counted: true, writes: FlagGroup.ALL };
  return [
    row(opcode, `${name} Ev Gv Ib`, meaning, traits),
    row(opcode + 1, `${name} Ev Gv CL`, meaning, traits),
  ];
}

export const shiftRows: readonly Row[] = [
  ...forEach(8, groupRows),
  ...doubleRows(0x1a4, "shld", true),
  ...doubleRows(0x1ac, "shrd", false),
];
