/** Addition, subtraction and logic. */
import { Reg } from "../layout.ts";
import { select, type Val } from "../wasm/expr.ts";
import { add, and, eq, not, or, sub, truncate, xor } from "../wasm/i32.ts";
import type { Context } from "./context.ts";
import { FlagGroup, type FlagSource } from "./flags.ts";
import { MemoryOperand, type Operand } from "./operands.ts";
import { forEach, type Meaning, type Row, row, sizes, type Traits } from "./row.ts";

interface Operation {
  readonly name: string;
  readonly source: FlagSource;
  readonly apply: (a: Val, b: Val, x: Context) => Val;
  readonly onlyFlags?: boolean;
}

const OPERATIONS: readonly Operation[] = [
  { name: "add", source: "add", apply: add },
  { name: "or", source: "logic", apply: or },
  { name: "adc", source: "adc", apply: (a, b, x) => add(add(a, b), x.flags.carry()) },
  { name: "sbb", source: "sbb", apply: (a, b, x) => sub(sub(a, b), x.flags.carry()) },
  { name: "and", source: "logic", apply: and },
  { name: "sub", source: "sub", apply: sub },
  { name: "xor", source: "logic", apply: xor },
  { name: "cmp", source: "sub", apply: sub, onlyFlags: true },
];
const TEST: Operation = { name: "test", source: "logic", apply: and, onlyFlags: true };

const SETS_FLAGS: Traits = { writes: FlagGroup.ALL };
const COMPARES: Traits = { ...SETS_FLAGS, targets: 0 };
const UPDATES: Traits = { ...SETS_FLAGS, lockable: true };

function meaningOf({ source, apply, onlyFlags }: Operation): Meaning {
  return (x, target, operand) => {
    const { size } = target;
    const b = operand.read();
    const compute = (a: Val): Val => source === "logic" ? apply(a, b, x) : truncate(apply(a, b, x), size);
    if (onlyFlags) {
      const a = target.read();
      return x.flags.record(source, size, a, b, compute(a));
    }
    const [a, result] = target.modify(compute);
    x.flags.record(source, size, a, b, result);
  };
}

function operationRows(index: number): Row[] {
  const operation = OPERATIONS[index], { name, source } = operation;
  const meaning = meaningOf(operation);
  const plain = {
    ...operation.onlyFlags ? COMPARES : SETS_FLAGS,
    reads: source === "adc" || source === "sbb" ? FlagGroup.CARRY : 0,
  };
  const toMemory = { ...plain, lockable: !operation.onlyFlags };
  return [
    ...sizes(index * 8, `${name} E* G*`, meaning, toMemory),
    ...sizes(index * 8 + 2, `${name} G* E*`, meaning, plain),
    ...sizes(index * 8 + 4, `${name} A* I*`, meaning, plain),
    ...sizes(0x80, `${name} E* I*`, meaning, { ...toMemory, reg: index }),
    row(0x82, `${name} Eb Ib`, meaning, { ...toMemory, reg: index }),
    row(0x83, `${name} Ev Is`, meaning, { ...toMemory, reg: index }),
  ];
}

function stepRows(index: number): Row[] {
  const name = index === 0 ? "inc" : "dec";
  const meaning: Meaning = (x, target) => {
    const [, result] = target.modify((old) => truncate(add(old, index === 0 ? 1 : -1), target.size));
    x.flags.record(name, target.size, x.flags.keptCarry(), 0, result);
  };
  const writes = FlagGroup.OTHERS;
  return [
    ...forEach(8, (reg) => row(0x40 + index * 8 + reg, `${name} Zv`, meaning, { writes })),
    ...sizes(0xfe, `${name} E*`, meaning, { writes, lockable: true, reg: index }),
  ];
}

function negate(x: Context, target: Operand): void {
  const [old, result] = target.modify((old) => truncate(sub(0, old), target.size));
  x.flags.record("sub", target.size, 0, old, result);
}

function exchangeAndAdd(x: Context, target: Operand, source: Operand): void {
  const b = source.read();
  const [a, sum] = target.modify((old) => truncate(add(old, b), target.size));
  source.write(a);
  // With one register for both, the sum wins.
  if (!target.address) target.write(sum);
  x.flags.record("add", target.size, a, b, sum);
}

function compareAndExchange(x: Context, target: Operand, source: Operand): void {
  const { size } = target;
  const expected = x.reg(Reg.AX, size);
  const [old] = target.modify((old) => select(eq(old, expected), source.read(), old));
  x.code.if(xor(old, expected), () => x.setReg(Reg.AX, size, old));
  x.flags.record("sub", size, expected, old, truncate(sub(expected, old), size));
}

function compareAndExchange8(x: Context, target: Operand): void {
  const { segment, offset } = target.address!;
  const halves = [offset, add(offset, 4)].map((offset) => new MemoryOperand(x, { segment, offset }, 4));
  x.locateBlock(segment, offset, 8, "write");
  const [low, high] = halves.map((half) => half.read());
  const equal = x.code.let(and(eq(low, x.reg(Reg.AX, 4)), eq(high, x.reg(Reg.DX, 4))));
  x.code.if(equal, () => {
    halves[0].write(x.reg(Reg.BX, 4));
    halves[1].write(x.reg(Reg.CX, 4));
  }, () => {
    x.setReg(Reg.AX, 4, low);
    x.setReg(Reg.DX, 4, high);
  });
  x.flags.setZero(equal);
}

export const arithmeticRows: readonly Row[] = [
  ...forEach(8, operationRows),
  ...forEach(2, stepRows),
  ...sizes(0x84, "test E* G*", meaningOf(TEST), COMPARES),
  ...sizes(0xa8, "test A* I*", meaningOf(TEST), COMPARES),
  ...forEach(2, (reg) => sizes(0xf6, "test E* I*", meaningOf(TEST), { ...COMPARES, reg })),
  ...sizes(0xf6, "not E*", (_, a) => a.modify((old) => truncate(not(old), a.size)), {
    lockable: true,
    reg: 2,
  }),
  ...sizes(0xf6, "neg E*", negate, { ...UPDATES, reg: 3 }),
  ...sizes(0x1c0, "xadd E* G*", exchangeAndAdd, { ...UPDATES, targets: 2 }),
  ...sizes(0x1b0, "cmpxchg E* G*", compareAndExchange, UPDATES),
  row(0x1c7, "cmpxchg8b M", compareAndExchange8, { reg: 1, lockable: true, interpreted: true }),
];
