/** System instructions. Protected mode is ring 3, so the privileged ones work in real mode only. */
import { Cr0, Exception, GUEST_SIZE, Mode, Reg, State, Stop } from "../layout.ts";
import { call, select, type Val } from "../wasm/expr.ts";
import { add, and, bit, eq, eqz, load, ltU, merge, ne, or, shl, truncate } from "../wasm/i32.ts";
import { f64, highHalf, i64 } from "../wasm/wide.ts";
import type { Context } from "./context.ts";
import { callouts } from "./callouts.ts";
import { following, MemoryOperand, type Operand } from "./operands.ts";
import { type Meaning, type Row, row, type Traits } from "./row.ts";
import { Attribute, isReadable, isVisible, isWritable, RIGHTS_MASK } from "./attributes.ts";
import { descriptorAddress, descriptorAttributes, descriptorLimit } from "./segments.ts";
import { setState, state } from "./state.ts";

/** Keeps a whole table inside memory. */
const TABLE_BASE_MASK = GUEST_SIZE / 2 - 1;

function privileged(meaning: Meaning = () => {}): Meaning {
  return (x, ...operands) => {
    x.raiseIf(x.inMode(Mode.PROTECTED), Exception.PROTECTION);
    meaning(x, ...operands);
  };
}

function protectedOnly(meaning: Meaning): Meaning {
  return (x, ...operands) => {
    x.raiseIf(eqz(x.inMode(Mode.PROTECTED)), Exception.INVALID_OPCODE);
    meaning(x, ...operands);
  };
}

/** A register takes the operand size; memory always takes a word. */
function storeWord(value: (x: Context) => Val): Meaning {
  return (x, operand) => {
    const target = operand.address ? new MemoryOperand(x, operand.address, 2) : operand;
    target.write(x.code.let(truncate(value(x), target.size)));
  };
}

function storeTable(base: number, limit: number): Meaning {
  return (x, target) => {
    following(x, target, 2, 4).write(state(base));
    following(x, target, 0, 2).write(state(limit));
  };
}

function loadTable(base: number, limit: number): Meaning {
  return privileged((x, source) => {
    if (base === State.GDT_BASE) x.stopBeforeIf(state(State.VIRTUAL), Stop.RING_0);
    const newLimit = following(x, source, 0, 2).read(), newBase = following(x, source, 2, 4).read();
    setState(x.code, limit, newLimit);
    setState(x.code, base, and(newBase, x.size === 2 ? 0xff_ffff : TABLE_BASE_MASK));
  });
}

function controlRegister0(x: Context): Val {
  return or(or(state(State.CR0), state(State.VIRTUAL)), ne(x.inMode(Mode.PROTECTED), 0));
}

function setControlRegister0(x: Context, value: Val): void {
  x.stopBeforeIf(and(value, Cr0.PROTECTED), Stop.RING_0);
  setState(x.code, State.CR0, merge(value, state(State.CR0), Cr0.PROTECTED));
}

/** LAR, LSL, VERR and VERW: ZF says whether ring 3 may know this of the descriptor. */
function inspect(
  x: Context,
  selector: Operand,
  allows: (attributes: Val) => Val,
  use?: (at: Val) => void,
): void {
  const address = x.code.let(call(descriptorAddress, selector.read()));
  const attributes = x.code.let(descriptorAttributes(address));
  const valid = x.code.let(and(ne(address, 0), and(isVisible(attributes), allows(attributes))));
  if (use) x.code.if(valid, () => use(address));
  x.flags.setZero(valid);
}

const isUser = (attributes: Val): Val => ne(and(attributes, Attribute.USER), 0);

/** `types` has a bit for each type of system descriptor that is allowed too. */
const isUserOr = (types: number) => (attributes: Val): Val =>
  or(isUser(attributes), bit(types, and(attributes, 15)));

const verify = (allows: (attributes: Val) => Val): Meaning => (x, selector) =>
  inspect(x, selector, (attributes) => and(isUser(attributes), allows(attributes)));

const loadAccessRights: Meaning = (x, target, selector) =>
  inspect(
    x,
    selector,
    isUserOr(0x1a3e),
    (at) => target.write(truncate(and(x.peek(add(at, 4), 4), RIGHTS_MASK), x.size)),
  );

const loadLimit: Meaning = (x, target, selector) =>
  inspect(x, selector, isUserOr(0x0a0e), (at) => target.write(truncate(descriptorLimit(x.code, at), x.size)));

function adjustPrivilege(x: Context, target: Operand, source: Operand): void {
  const selector = target.read(), level = source.read();
  const raised = x.code.let(ltU(and(selector, 3), and(level, 3)));
  x.code.if(raised, () => target.write(x.code.let(merge(selector, level, 3))));
  x.flags.setZero(raised);
}

/** A Pentium Pro: "GenuineIntel", with FPU, TSC, CMPXCHG8B and CMOV. EAX, ECX, EDX and EBX of each leaf. */
const CPUID_LEAVES = [[1, 0x6c65_746e, 0x4965_6e69, 0x756e_6547], [0x611, 0, 0x8111, 0]];

function identify(x: Context): void {
  const leaf = x.reg(Reg.AX, 4);
  for (let reg = 0; reg < 4; reg++) {
    x.setReg(reg, 4, select(leaf, CPUID_LEAVES[1][reg], CPUID_LEAVES[0][reg]));
  }
}

function readTimeStamp(x: Context): void {
  const count = x.code.let(f64.toI64(call(callouts.timeStamp)));
  x.setReg(Reg.AX, 4, i64.low(count));
  x.setReg(Reg.DX, 4, highHalf(count));
}

const readControl: Meaning = (_, target, index) => target.write(select(index.read(), 0, state(State.CR0)));
const writeControl: Meaning = (x, source, index) =>
  x.code.if(eq(index.read(), 0), () => setControlRegister0(x, source.read()));
const readDebug: Meaning = (_, target, index) =>
  target.write(load(4, shl(index.read(), 2), State.DEBUG_REGISTERS));
const writeDebug: Meaning = (x, source, index) =>
  x.code.store(4, shl(index.read(), 2), source.read(), State.DEBUG_REGISTERS);
// A program that has read PE through SMSW writes it back without meaning anything by it.
const loadStatusWord: Meaning = (x, source) =>
  setControlRegister0(
    x,
    x.code.let(merge(state(State.CR0), source.read(), select(state(State.VIRTUAL), 14, 15))),
  );

function system(opcode: number, syntax: string, meaning: Meaning, traits?: Traits): Row {
  return row(opcode, syntax, meaning, { ...traits, interpreted: true });
}

const REGISTER: Traits = { form: "register" };

export const systemRows: readonly Row[] = [
  system(0xf4, "hlt", privileged((x) => x.stop(Stop.HALT, 0)), { flow: "leave" }),
  system(0x63, "arpl Ew Gw", protectedOnly(adjustPrivilege)),
  system(0x100, "sldt Ev", protectedOnly(storeWord(() => state(State.LDT_SELECTOR))), { reg: 0 }),
  system(0x100, "str Ev", protectedOnly(storeWord(() => 0)), { reg: 1 }),
  system(0x100, "lldt Ew", protectedOnly(privileged()), { reg: 2 }),
  system(0x100, "ltr Ew", protectedOnly(privileged()), { reg: 3 }),
  system(0x100, "verr Ew", protectedOnly(verify(isReadable)), { reg: 4 }),
  system(0x100, "verw Ew", protectedOnly(verify(isWritable)), { reg: 5 }),
  system(0x101, "sgdt M", storeTable(State.GDT_BASE, State.GDT_LIMIT), { reg: 0 }),
  system(0x101, "sidt M", storeTable(State.IDT_BASE, State.IDT_LIMIT), { reg: 1 }),
  system(0x101, "lgdt M", loadTable(State.GDT_BASE, State.GDT_LIMIT), { reg: 2 }),
  system(0x101, "lidt M", loadTable(State.IDT_BASE, State.IDT_LIMIT), { reg: 3 }),
  system(0x101, "smsw Ev", storeWord(controlRegister0), { reg: 4 }),
  system(0x101, "lmsw Ew", privileged(loadStatusWord), { reg: 6 }),
  system(0x101, "invlpg M", privileged(), { reg: 7 }),
  system(0x102, "lar Gv Ew", protectedOnly(loadAccessRights)),
  system(0x103, "lsl Gv Ew", protectedOnly(loadLimit)),
  system(
    0x106,
    "clts",
    privileged((x) => setState(x.code, State.CR0, and(state(State.CR0), ~Cr0.TASK_SWITCHED))),
  ),
  system(0x108, "invd", privileged()),
  system(0x109, "wbinvd", privileged()),
  system(0x120, "rdcr Ed reg", privileged(readControl), REGISTER),
  system(0x121, "rddr Ed reg", privileged(readDebug), REGISTER),
  system(0x122, "wrcr Ed reg", privileged(writeControl), REGISTER),
  system(0x123, "wrdr Ed reg", privileged(writeDebug), REGISTER),
  system(0x131, "rdtsc", readTimeStamp),
  system(0x1a2, "cpuid", identify),
];
