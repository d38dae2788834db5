/** The adjustments for packed and unpacked decimal arithmetic. */
import { Exception, Flag, Reg } from "../layout.ts";
import { select, type Val } from "../wasm/expr.ts";
import { add, and, divU, eqz, gtU, mul, or, orAll, shl, sub, truncate } from "../wasm/i32.ts";
import type { Context } from "./context.ts";
import { FlagGroup } from "./flags.ts";
import type { Operand } from "./operands.ts";
import { type Meaning, type Row, row } from "./row.ts";

const AH = 4;
type Direction = (a: Val, b: Val) => Val;

function lowDigitOverflowed(x: Context, al: Val): Val {
  return x.code.let(or(gtU(and(al, 15), 9), x.flags.adjust()));
}

function setFlags(x: Context, result: Val, carry: Val, adjust: Val): void {
  x.flags.record("logic", 1, 0, 0, result);
  x.flags.setWord(orAll(and(x.flags.word(), ~(Flag.CARRY | Flag.ADJUST)), carry, shl(adjust, 4)));
}

function adjustPacked(direction: Direction): Meaning {
  return (x) => {
    const al = x.reg(Reg.AX, 1);
    const low = lowDigitOverflowed(x, al);
    const high = x.code.let(or(gtU(al, 0x99), x.flags.carry()));
    const first = x.code.let(direction(al, select(low, 6, 0)));
    const result = x.code.let(truncate(direction(first, select(high, 0x60, 0)), 1));
    x.setReg(Reg.AX, 1, result);
    setFlags(x, result, or(high, gtU(first, 0xff)), low);
  };
}

function adjustUnpacked(direction: Direction): Meaning {
  return (x) => {
    const ax = x.reg(Reg.AX, 2);
    const low = lowDigitOverflowed(x, ax);
    const result = x.code.let(and(direction(ax, select(low, 0x106, 0)), 0xff0f));
    x.setReg(Reg.AX, 2, result);
    setFlags(x, truncate(result, 1), low, low);
  };
}

function splitDigits(x: Context, operand: Operand): void {
  const base = operand.read(), al = x.reg(Reg.AX, 1);
  x.raiseIf(eqz(base), Exception.DIVIDE);
  const high = x.code.let(divU(al, base));
  const low = x.code.let(sub(al, mul(high, base)));
  x.setReg(Reg.AX, 2, or(shl(high, 8), low));
  x.flags.record("logic", 1, 0, 0, low);
}

function joinDigits(x: Context, base: Operand): void {
  const low = x.reg(Reg.AX, 1), high = x.code.let(truncate(mul(x.reg(AH, 1), base.read()), 1));
  const result = x.code.let(truncate(add(low, high), 1));
  x.setReg(Reg.AX, 2, result);
  x.flags.record("add", 1, low, high, result);
}

const ADJUSTS = { reads: FlagGroup.ALL, writes: FlagGroup.ALL };

export const decimalRows: readonly Row[] = [
  row(0x27, "daa", adjustPacked(add), ADJUSTS),
  row(0x2f, "das", adjustPacked(sub), ADJUSTS),
  row(0x37, "aaa", adjustUnpacked(add), ADJUSTS),
  row(0x3f, "aas", adjustUnpacked(sub), ADJUSTS),
  row(0xd4, "aam Ib", splitDigits, { writes: FlagGroup.ALL }),
  row(0xd5, "aad Ib", joinDigits, { writes: FlagGroup.ALL }),
];
