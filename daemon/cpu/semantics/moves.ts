/** Moves, exchanges and conversions. */
import { Reg, Seg } from "../layout.ts";
import { SEGMENT_NAMES } from "../registers.ts";
import { select } from "../wasm/expr.ts";
import { add, and, or, rotl, shrS, signExtend, truncate } from "../wasm/i32.ts";
import type { Context } from "./context.ts";
import { groupsOfCondition } from "./flags.ts";
import { following, MemoryOperand, type Operand } from "./operands.ts";
import { forEach, type Meaning, type Row, row, sizes } from "./row.ts";
import { loadSegment, selectorOf } from "./segments.ts";

const move: Meaning = (_, target, source) => target.write(source.read());

const moveSigned: Meaning = (_, target, source) =>
  target.write(truncate(signExtend(source.read(), source.size), target.size));

const exchange: Meaning = (_, first, second) => {
  const value = second.read();
  second.write(first.modify(() => value)[0]);
};

/** The end of an instruction that has loaded a data segment register. */
export function finishSegmentLoad(x: Context, segment: number): void {
  x.segmentChanged(segment);
  if (segment === Seg.SS) x.shadowNext(true);
}

function segmentRows(segment: number): Row[] {
  const store = row(0x8c, `mov Ev ${SEGMENT_NAMES[segment]}`, (x, target) => {
    (target.address ? new MemoryOperand(x, target.address, 2) : target).write(selectorOf(x, segment));
  }, { reg: segment });
  const load = row(0x8e, `mov ${SEGMENT_NAMES[segment]} Ew`, (x, _, source) => {
    loadSegment(x, segment, source.read());
    finishSegmentLoad(x, segment);
  }, { reg: segment });
  return segment === Seg.CS ? [store] : [store, load];
}

function loadFarPointer(segment: number): Meaning {
  return (x, target, pointer) => {
    const offset = pointer.read();
    loadSegment(x, segment, following(x, pointer, x.size, 2).read());
    target.write(offset);
    x.segmentChanged(segment);
  };
}

function swapBytes(x: Context, target: Operand): void {
  // The 16-bit form is undefined; real CPUs clear the register.
  target.modify((v) =>
    x.size === 2 ? 0 : or(and(rotl(v, 8), 0x00ff_00ff), and(rotl(v, 24), 0xff00_ff00 | 0))
  );
}

function widenAccumulator(x: Context): void {
  const half = x.size === 2 ? 1 : 2;
  x.setReg(Reg.AX, x.size, truncate(signExtend(x.reg(Reg.AX, half), half), x.size));
}

function spreadSign(x: Context): void {
  x.setReg(Reg.DX, x.size, truncate(shrS(signExtend(x.reg(Reg.AX, x.size), x.size), 31), x.size));
}

function translate(x: Context): void {
  const offset = x.code.let(and(add(x.maskedReg(Reg.BX, x.addressMask), x.reg(Reg.AX, 1)), x.addressMask));
  x.setReg(Reg.AX, 1, x.load(x.dataSegment, offset, 1));
}

function conditionalRows(condition: number): Row[] {
  const traits = { condition, reads: groupsOfCondition(condition) };
  return [
    row(0x140 + condition, "cmov Gv Ev", (x, target, source) => {
      target.write(select(x.flags.condition(condition), source.read(), target.read()));
    }, traits),
    row(
      0x190 + condition,
      "set Eb",
      (x, target) => target.write(x.code.let(x.flags.condition(condition))),
      traits,
    ),
  ];
}

export const moveRows: readonly Row[] = [
  ...sizes(0x88, "mov E* G*", move),
  ...sizes(0x8a, "mov G* E*", move),
  ...sizes(0xa0, "mov A* O*", move),
  ...sizes(0xa2, "mov O* A*", move),
  ...sizes(0xc6, "mov E* I*", move, { reg: 0 }),
  ...forEach(8, (reg) => [row(0xb0 + reg, "mov Zb Ib", move), row(0xb8 + reg, "mov Zv Iv", move)]),
  ...forEach(6, segmentRows),
  ...forEach(16, conditionalRows),
  row(0x1b6, "movzx Gv Eb", move),
  row(0x1b7, "movzx Gv Ew", move),
  row(0x1be, "movsx Gv Eb", moveSigned),
  row(0x1bf, "movsx Gv Ew", moveSigned),
  ...sizes(0x86, "xchg E* G*", exchange, { lockable: true, targets: 2 }),
  row(0x90, "nop", () => {}),
  ...forEach(8, (index) => row(0x118 + index, "nop Ev", () => {}, { targets: 0 })),
  ...forEach(7, (index) => row(0x91 + index, "xchg Zv Av", exchange, { targets: 2 })),
  ...forEach(8, (reg) => row(0x1c8 + reg, "bswap Zv", swapBytes)),
  row(0x8d, "lea Gv M", (_, target, source) => target.write(truncate(source.address!.offset, target.size))),
  row(0xc4, "les Gv M", loadFarPointer(Seg.ES)),
  row(0xc5, "lds Gv M", loadFarPointer(Seg.DS)),
  row(0x1b2, "lss Gv M", loadFarPointer(Seg.SS)),
  row(0x1b4, "lfs Gv M", loadFarPointer(Seg.FS)),
  row(0x1b5, "lgs Gv M", loadFarPointer(Seg.GS)),
  row(0x98, "cbw", widenAccumulator),
  row(0x99, "cwd", spreadSign),
  row(0xd7, "xlat", translate),
];
