/** Pushes, pops and stack frames. */
import { Reg, Seg } from "../layout.ts";
import { SEGMENT_NAMES } from "../registers.ts";
import { select } from "../wasm/expr.ts";
import { add, and, gtU, merge, sub, truncate } from "../wasm/i32.ts";
import type { Context } from "./context.ts";
import { finishSegmentLoad } from "./moves.ts";
import { following, type Operand } from "./operands.ts";
import { forEach, type Meaning, type Row, row } from "./row.ts";
import { loadSegment, selectorOf } from "./segments.ts";

const push: Meaning = (x, source) => x.push(source.read());

function pop(x: Context, target: Operand): void {
  const stack = x.stack();
  const value = stack.pop();
  if (target.address) {
    // An address that is based on ESP sees the value after the pop.
    following(x, target, select(target.address.fromStackPointer!, x.size, 0), x.size).write(value);
    stack.commit();
  } else {
    stack.commit();
    target.write(value);
  }
}

function popSegment(segment: number): Meaning {
  return (x) => {
    const stack = x.stack(), oldMask = x.code.let(x.stackMask);
    loadSegment(x, segment, x.load(Seg.SS, stack.top, 2));
    x.setMaskedReg(Reg.SP, oldMask, add(stack.top, x.size));
    finishSegmentLoad(x, segment);
  };
}

function segmentRows(opcode: number, segment: number): Row[] {
  const name = SEGMENT_NAMES[segment];
  const pushRow = row(opcode, `push ${name}`, (x) => x.push(selectorOf(x, segment)));
  return segment === Seg.CS ? [pushRow] : [pushRow, row(opcode + 1, `pop ${name}`, popSegment(segment))];
}

function pushAll(x: Context): void {
  const stack = x.stack();
  for (let reg = 0; reg < 8; reg++) stack.push(x.reg(reg, x.size));
  stack.commit();
}

function popAll(x: Context): void {
  const stack = x.stack();
  const values = Array.from({ length: 8 }, () => stack.pop()).reverse();
  values.forEach((value, reg) => reg === Reg.SP ? stack.commit() : x.setReg(reg, x.size, value));
}

function enter(x: Context, locals: Operand, nesting: Operand): void {
  const { code, size } = x;
  const frame = x.stack().push(x.reg(Reg.BP, size)).top;
  const framePointer = code.let(
    size === 2 ? truncate(frame, 2) : merge(x.reg(Reg.SP, 4), frame, x.stackMask),
  );
  const top = code.variable(frame);
  const levels = and(nesting.read(), 31);
  code.if(levels, () => {
    const left = code.variable(levels), outer = code.variable(x.maskedReg(Reg.BP, x.stackMask));
    code.while(gtU(left, 1), () => {
      code.set(outer, and(sub(outer, size), x.stackMask));
      code.set(top, x.stack(top).push(x.load(Seg.SS, outer, size)).top);
      code.set(left, sub(left, 1));
    });
    code.set(top, x.stack(top).push(framePointer).top);
  });
  x.setReg(Reg.BP, size, framePointer);
  x.stack(top).move(sub(0, locals.read())).commit();
}

function leave(x: Context): void {
  const stack = x.stack(x.maskedReg(Reg.BP, x.stackMask));
  x.setReg(Reg.BP, x.size, stack.pop());
  stack.commit();
}

const ONLY_READS = { targets: 0 };

export const stackRows: readonly Row[] = [
  ...forEach(8, (reg) => [row(0x50 + reg, "push Zv", push, ONLY_READS), row(0x58 + reg, "pop Zv", pop)]),
  row(0x68, "push Iv", push, ONLY_READS),
  row(0x6a, "push Is", push, ONLY_READS),
  row(0xff, "push Ev", push, { ...ONLY_READS, reg: 6 }),
  row(0x8f, "pop Ev", pop, { reg: 0 }),
  ...forEach(4, (segment) => segmentRows(0x06 + segment * 8, segment)),
  ...segmentRows(0x1a0, Seg.FS),
  ...segmentRows(0x1a8, Seg.GS),
  row(0x60, "pusha", pushAll),
  row(0x61, "popa", popAll),
  row(0xc8, "enter Iw Ib", enter),
  row(0xc9, "leave", leave),
];
