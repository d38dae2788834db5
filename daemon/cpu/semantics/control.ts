/** Jumps, calls, returns and interrupts. */
import { Attention, Exception, Flag, Mode, Reg, Seg, State, Stop, STORE_MAP } from "../layout.ts";
import type { Val } from "../wasm/expr.ts";
import { add, and, eqz, gtS, load, ltS, ne, or, shl, shrU, signExtend, sub, truncate } from "../wasm/i32.ts";
import type { Context } from "./context.ts";
import { clearControl, needsAttention, readFlags, writeFlags } from "./flag_control.ts";
import { FlagGroup, groupsOfCondition } from "./flags.ts";
import { following, type Operand } from "./operands.ts";
import { forEach, type Meaning, type Row, row, type Traits } from "./row.ts";
import { loadSegment, selectorOf } from "./segments.ts";
import { setStateBits, state } from "./state.ts";

function conditionalRows(condition: number): Row[] {
  const meaning: Meaning = (x, target) => x.branch(x.flags.condition(condition), target.read());
  const traits: Traits = { flow: "branch", condition, reads: groupsOfCondition(condition) };
  return [
    row(0x70 + condition, "j Jb", meaning, traits),
    row(0x180 + condition, "j Jv", meaning, traits),
  ];
}

function loop(also?: (x: Context) => Val): Meaning {
  return (x, target) => {
    const count = x.code.let(and(sub(x.maskedReg(Reg.CX, x.addressMask), 1), x.addressMask));
    x.setMaskedReg(Reg.CX, x.addressMask, count);
    x.branch(also ? and(ne(count, 0), also(x)) : count, target.read());
  };
}

const jump: Meaning = (x, target) => x.jump(target.read());

const callNear: Meaning = (x, target) => {
  const offset = x.code.let(target.read());
  x.push(truncate(x.nextIp, x.size));
  x.jump(offset);
};

function returnNear(x: Context, bytes?: Operand): void {
  const stack = x.stack();
  const target = stack.pop();
  if (bytes) stack.move(bytes.read());
  stack.commit();
  x.jump(target);
}

/** The first push may overwrite the far pointer, so the second must not start the instruction again. */
function checkSecondPush(x: Context): void {
  if (!x.restarts) return;
  const address = x.locate(Seg.SS, x.stack().move(-2 * x.size).top, x.size, "write");
  x.interpretIf(load(x.size, address, STORE_MAP));
}

function far(calls: boolean): Meaning {
  return (x, pointer, selectorOperand?: Operand) => {
    const offset = pointer.read();
    const selector = (selectorOperand ?? following(x, pointer, x.size, 2)).read();
    if (calls) checkSecondPush(x);
    const stack = calls ? x.stack().push(selectorOf(x, Seg.CS)).push(truncate(x.nextIp, x.size)) : undefined;
    loadSegment(x, Seg.CS, selector);
    stack?.commit();
    x.leave(offset);
  };
}

function returnFar(x: Context, bytes?: Operand): void {
  const stack = x.stack();
  const offset = stack.pop();
  loadSegment(x, Seg.CS, truncate(stack.pop(), 2));
  if (bytes) stack.move(bytes.read());
  stack.commit();
  x.leave(offset);
}

function returnFromInterrupt(x: Context): void {
  const stack = x.stack();
  const offset = stack.pop(), selector = stack.pop(), flags = stack.pop();
  loadSegment(x, Seg.CS, truncate(selector, 2));
  stack.commit();
  writeFlags(x, flags);
  x.code.ifRarely(needsAttention(flags), () => setStateBits(x.code, State.ATTENTION, Attention.LEAVE));
  x.leave(offset);
}

function interrupt(x: Context, vector: Val): void {
  x.code.if(x.inMode(Mode.PROTECTED), () => x.stop(Stop.INTERRUPT, vector), () => {
    const stack = x.stack().push(readFlags(x), 2).push(selectorOf(x, Seg.CS), 2).push(x.nextIp, 2);
    const handler = x.peek(add(state(State.IDT_BASE), shl(vector, 2)), 4);
    stack.commit();
    x.code.if(x.singleStepping, () => setStateBits(x.code, State.ATTENTION, Attention.NO_TRAP));
    clearControl(x, Flag.INTERRUPT | Flag.TRAP | Flag.ALIGNMENT);
    loadSegment(x, Seg.CS, shrU(handler, 16));
    x.leave(truncate(handler, 2));
  });
}

/** INT 1, INT 3 and INTO are exceptions to a protected-mode host, and ordinary interrupts in real mode. */
function trap(x: Context, exception: number): void {
  x.code.if(x.inMode(Mode.PROTECTED), () => x.stop(Stop.EXCEPTION, exception), () => interrupt(x, exception));
}

function checkBounds(x: Context, index: Operand, bounds: Operand): void {
  const signed = (operand: Operand): Val => signExtend(operand.read(), x.size);
  const value = signed(index), lower = signed(bounds), upper = signed(following(x, bounds, x.size, x.size));
  x.raiseIf(or(ltS(value, lower), gtS(value, upper)), Exception.BOUND);
}

function bop(x: Context, code: Operand): void {
  x.raiseIf(eqz(state(State.VIRTUAL)), Exception.INVALID_OPCODE);
  x.stop(Stop.BOP, code.read());
}

const LEAVES: Traits = { flow: "leave" };
const RETURNS_FAR: Traits = { flow: "farReturn" };
const BRANCHES: Traits = { flow: "branch" };
const ON_ZERO: Traits = { ...BRANCHES, reads: FlagGroup.OTHERS };

export const controlRows: readonly Row[] = [
  ...forEach(16, conditionalRows),
  row(0xe0, "loopne Jb", loop((x) => eqz(x.flags.zero())), ON_ZERO),
  row(0xe1, "loope Jb", loop((x) => x.flags.zero()), ON_ZERO),
  row(0xe2, "loop Jb", loop(), BRANCHES),
  row(0xe3, "jcxz Jb", (x, to) => x.branch(eqz(x.maskedReg(Reg.CX, x.addressMask)), to.read()), BRANCHES),
  row(0xe9, "jmp Jv", jump, { flow: "jump" }),
  row(0xeb, "jmp Jb", jump, { flow: "jump" }),
  row(0xff, "jmp Ev", jump, { flow: "indirectJump", reg: 4 }),
  row(0xe8, "call Jv", callNear, { flow: "call" }),
  row(0xff, "call Ev", callNear, { flow: "indirectCall", reg: 2 }),
  row(0xc2, "ret Iw", returnNear, { flow: "return" }),
  row(0xc3, "ret", returnNear, { flow: "return" }),
  row(0xea, "jmpf Iv Iw", far(false), LEAVES),
  row(0xff, "jmpf M", far(false), { ...LEAVES, reg: 5 }),
  row(0x9a, "callf Iv Iw", far(true), { flow: "farCall" }),
  row(0xff, "callf M", far(true), { flow: "farCall", reg: 3 }),
  row(0xca, "retf Iw", returnFar, RETURNS_FAR),
  row(0xcb, "retf", returnFar, RETURNS_FAR),
  row(0xcc, "int3", (x) => trap(x, Exception.BREAKPOINT), LEAVES),
  row(0xcd, "int Ib", (x, vector) => interrupt(x, vector.read()), { flow: "farCall" }),
  row(0xce, "into", (x) => x.code.if(x.flags.overflow(), () => trap(x, Exception.OVERFLOW)), {
    reads: FlagGroup.ALL,
  }),
  row(0xf1, "int1", (x) => trap(x, Exception.DEBUG), LEAVES),
  row(0xcf, "iret", returnFromInterrupt, { ...RETURNS_FAR, writes: FlagGroup.ALL, attends: true }),
  row(0x62, "bound Gv M", checkBounds),
  row(0xc4, "bop Ib", bop, { ...LEAVES, form: "register", reg: 0, rm: 4, interpreted: true }),
];
