/** Bit tests and scans. */
import { select, type Val } from "../wasm/expr.ts";
import { and, bit, clz, ctz, not, or, shl, shrS, signExtend, xor } from "../wasm/i32.ts";
import { FlagGroup } from "./flags.ts";
import { following } from "./operands.ts";
import { forEach, type Meaning, type Row, row } from "./row.ts";

type Change = (value: Val, mask: Val) => Val;

const TESTS: readonly [name: string, change: Change | undefined][] = [
  ["bt", undefined],
  ["bts", or],
  ["btr", (value, mask) => and(value, not(mask))],
  ["btc", xor],
];

/** With a register for the bit number, memory is a string of bits that reaches far to both sides. */
function testBit(change: Change | undefined, reaches: boolean): Meaning {
  return (x, operand, number) => {
    const { size } = operand;
    const index = number.read();
    const distance = and(shrS(signExtend(index, size), 3), -size);
    const target = reaches && operand.address ? following(x, operand, distance, size) : operand;
    const position = x.code.let(and(index, size * 8 - 1));
    const old = change ? target.modify((value) => change(value, shl(1, position)))[0] : target.read();
    x.flags.setCarry(bit(old, position));
  };
}

function scan(find: (value: Val) => Val): Meaning {
  return (x, target, source) => {
    const value = source.read();
    target.write(select(value, find(value), target.read()));
    x.flags.record("logic", source.size, 0, 0, value);
  };
}

export const bitRows: readonly Row[] = [
  ...forEach(4, (index) => {
    const [name, change] = TESTS[index];
    const traits = { writes: FlagGroup.CARRY, lockable: change !== undefined, targets: change ? 1 : 0 };
    return [
      row(0x1a3 + index * 8, `${name} Ev Gv`, testBit(change, true), traits),
      row(0x1ba, `${name} Ev Ib`, testBit(change, false), { ...traits, reg: 4 + index }),
    ];
  }),
  row(0x1bc, "bsf Gv Ev", scan(ctz), { writes: FlagGroup.ALL }),
  row(0x1bd, "bsr Gv Ev", scan((value) => xor(clz(value), 31)), { writes: FlagGroup.ALL }),
];
