/**
 * Every address that native code makes from a guest's value is made here.
 *
 * The checks keep the flags, unless `FlagKeeper` has freed them. To test `value < bound`, they add the negated
 * bound to the value in RCX, and leave unless the sum is negative. Between instructions the upper halves of the
 * guest's registers are zero.
 */
import { registersWritten } from "../decoder.ts";
import { GUEST, GUEST_SIZE, Reg, Seg, State, STORE_MAP } from "../layout.ts";
import { Address, Condition, NONE, RBP, RCX, type Register, type Width } from "../native/assembler.ts";
import type { Emitter } from "../native/emitter.ts";
import {
  at,
  Context,
  DS_POINTER,
  GUEST_SP,
  HOST_REGISTERS,
  IS_EVEN,
  IS_ZERO,
  Record,
  RECORDS,
  Slab,
  SLABS,
  SS_POINTER,
  WIDE_ACCESS,
  Window,
  windowOf,
} from "../native/layout.ts";
import { Kind } from "../native/plain_steps.ts";
import type { Step } from "../native/trace_reader.ts";
import type { Access } from "../semantics/context.ts";

const REAL_SEGMENT_SIZE = 0x1_0000;

/** The offset as a register, or as a constant below `GUEST_SIZE`. */
function reduce({ a }: Emitter, sum: Address, wide: boolean): Address {
  const { base, index, displacement } = sum;
  if (base === NONE && index === NONE) {
    const constant = wide ? displacement >>> 0 : displacement & 0xffff;
    if (constant < GUEST_SIZE) return new Address(NONE, constant);
  } else if (wide && index === NONE && displacement === 0) return sum;
  const isPlain = !wide && index === NONE && displacement === 0;
  if (!isPlain) a.lea(4, RBP, sum);
  if (!wide) a.movzx(RBP, 2, isPlain ? base : RBP);
  return new Address(RBP);
}

/** A field of a segment's window. For CS in protected mode, whose window is not copied, it uses `scratch`. */
export function windowField(e: Emitter, segment: number, field: number, scratch: Register): Address {
  if (segment !== Seg.CS || !e.assumes(Context.PROTECTED)) return at(windowOf(segment) + field);
  e.a.mov(4, scratch, at(windowOf(Seg.CS) + Window.RECORD));
  return at(RECORDS + Record.WINDOW + field, scratch);
}

/** The address of an offset in the page of code that is running, which was inside memory when it was placed. */
export function ownBytes({ a, image }: Emitter, scratch: Register, offset: number): Address {
  a.mov(8, scratch, at(SLABS + image.slab + Slab.ORIGIN));
  return new Address(scratch, offset);
}

/** The host address of an offset in a segment. It uses whichever of RCX and RBP the offset does not. */
function inSegment(e: Emitter, segment: number, { base, displacement }: Address): Address {
  if (segment === Seg.DS) return new Address(DS_POINTER, displacement, base);
  if (segment === Seg.SS) return new Address(SS_POINTER, displacement, base);
  const pointer = base === RBP ? RCX : RBP;
  if (segment === Seg.CS && !e.assumes(Context.PROTECTED)) ownBytes(e, pointer, 0);
  else e.a.mov(8, pointer, windowField(e, segment, Window.POINTER, pointer));
  return new Address(pointer, displacement, base);
}

/** Leaves unless `offset + beyond`, which must be below 2^32, is below a constant. */
function checkBelow(e: Emitter, offset: Register, beyond: number, bound: number): void {
  if (e.flags.areFree) {
    e.a.binaryImmediate("cmp", 4, offset, bound - beyond);
    return e.leaveIf(Condition.NOT_BELOW);
  }
  e.a.lea(8, RCX, new Address(offset, beyond - bound));
  e.leaveUnlessNegative();
}

/** A real-mode segment lies inside the guest's memory, whatever its selector. Only its end needs a check. */
function checkReal(e: Emitter, sum: Address, wide: boolean, bytes: number): Address {
  const { a } = e;
  if (bytes === 2 && !wide && (sum.base !== NONE || sum.index !== NONE) && !e.flags.areFree) {
    // The offset of the word's second byte wraps round to zero exactly when the word does not fit.
    a.lea(4, RCX, sum.plus(1));
    a.movzx(RCX, 2, RCX);
    e.leaveIfZero();
    return new Address(RCX, -1);
  }
  const offset = reduce(e, sum, wide);
  if (offset.base === NONE) {
    if (offset.displacement + bytes > REAL_SEGMENT_SIZE) e.interpret();
  } else if (bytes > 1 || wide) checkBelow(e, offset.base, bytes - 1, REAL_SEGMENT_SIZE);
  return offset;
}

function boundOf(e: Emitter, segment: number, wide: boolean, access: Access): Address {
  const writes = access === "write";
  const field = wide
    ? writes ? Window.WIDE_WRITE : Window.WIDE_READ
    : writes
    ? Window.NARROW_WRITE
    : Window.NARROW_READ;
  return windowField(e, segment, field, RCX);
}

/** For a sum that can pass 2^32, so that only its top byte tells its sign. */
function leaveUnlessTopByte(e: Emitter): void {
  e.a.swapBytes(8, RCX);
  e.a.movzx(RCX, 1, RCX);
  e.leaveIfZero();
}

/** How far beyond its offset an access must be inside its bound. */
function overhang(wide: boolean, bytes: number): number {
  return wide ? Math.max(0, bytes - WIDE_ACCESS) : bytes - 1;
}

function checkProtected(
  e: Emitter,
  segment: number,
  sum: Address,
  wide: boolean,
  bytes: number,
  access: Access,
): Address {
  const { a } = e, offset = reduce(e, sum, wide), beyond = offset.displacement + overhang(wide, bytes);
  a.movsxd(RCX, boundOf(e, segment, wide, access));
  if (e.flags.areFree && (beyond === 0) !== (offset.base === NONE)) {
    if (beyond === 0) a.binary("add", 8, RCX, offset.base);
    else a.binaryImmediate("add", 8, RCX, beyond);
    e.leaveIf(Condition.NOT_SIGN);
    return offset;
  }
  a.lea(8, RCX, new Address(RCX, beyond, offset.base));
  if (wide && bytes > WIDE_ACCESS && !e.flags.areFree) leaveUnlessTopByte(e);
  else e.leaveUnlessNegative();
  return offset;
}

/** Checks an access against its segment, unless an earlier check has covered it, and gives its offset. */
function checkOffset(
  e: Emitter,
  segment: number,
  sum: Address,
  wide: boolean,
  bytes: number,
  access: Access,
): Address {
  const isProtected = e.assumes(Context.PROTECTED), writes = access === "write";
  // This check is too cheap to share.
  if (!isProtected && !wide) return checkReal(e, sum, wide, bytes);
  if (sum.base === NONE && !wide) sum = new Address(NONE, sum.displacement & 0xffff, sum.index);
  if (e.proofs.covers(segment, sum, wide, bytes, writes)) return reduce(e, sum, wide);
  const { base, index, displacement: low } = sum;
  const proof = { segment, base, wide, low, high: low + bytes, writable: writes, lastStep: e.index };
  const isShared = index === NONE && (base === NONE ? low >= 0 : HOST_REGISTERS.includes(base)) &&
    Math.abs(low) < GUEST_SIZE && e.proofs.propose(proof, e.steps, e.index, e.assumes(Context.STACK_32));
  const start = new Address(base, proof.low, index, sum.scale), length = proof.high - proof.low;
  const offset = isProtected
    ? checkProtected(e, segment, start, wide, length, proof.writable ? "write" : "read")
    : checkReal(e, start, wide, length);
  return isShared ? offset.plus(low - proof.low) : offset;
}

/** Here a bound is not negated, counts from the segment's lowest offset, and says nothing of where memory ends. */
function locateWrapping(
  e: Emitter,
  segment: number,
  sum: Address,
  wide: boolean,
  bytes: number,
  access: Access,
): Address {
  const { a } = e, fromLow = DS_POINTER;
  a.lea(4, RBP, reduce(e, sum, wide));
  a.mov(4, fromLow, windowField(e, segment, Window.LOW, RCX));
  a.unary("not", 4, fromLow);
  a.lea(4, fromLow, new Address(fromLow, 1, RBP));
  a.mov(4, RCX, boundOf(e, segment, wide, access));
  a.unary("not", 8, RCX);
  a.lea(8, RCX, new Address(RCX, 1 + overhang(wide, bytes), fromLow));
  leaveUnlessTopByte(e);
  a.mov(4, RCX, windowField(e, segment, Window.BASE, RCX));
  a.lea(4, RBP, new Address(RCX, 0, RBP));
  a.lea(8, RCX, new Address(RBP, bytes - 1 - GUEST_SIZE));
  e.leaveUnlessNegative();
  return at(GUEST, RBP);
}

/** Leaves if the store map marks any of the bytes. */
function checkStore(e: Emitter, address: Address, bytes: number): Address {
  const { a } = e;
  if (address.uses(RCX)) {
    a.lea(8, RBP, address);
    address = new Address(RBP);
  }
  for (let done = 0, width: Width; done < bytes; done += width) {
    width = (e.flags.areFree && bytes - done >= 8 ? 8 : Math.min(bytes - done, 4)) as Width;
    const marks = address.plus(STORE_MAP - GUEST + done);
    if (e.flags.areFree) {
      a.binaryImmediate("cmp", width, marks, 0);
      e.leaveIf(Condition.NOT_EQUAL);
      continue;
    }
    a.movzx(RCX, width, marks);
    if (width === 4) checkBelow(e, RCX, 0, 1);
    else {
      a.movzx(RCX, 1, at(IS_ZERO, RCX));
      e.leaveIfZero();
    }
  }
  return address;
}

/**
 * Checks an access of 1 byte or an even number, and gives its host address, which may use RCX and RBP. `sum` is the
 * offset before it is cut to 16 bits, or to 32 if it is `wide`. An access that would wrap round fails its check.
 */
export function locate(
  e: Emitter,
  segment: number,
  sum: Address,
  wide: boolean,
  bytes: number,
  access: Access,
): Address {
  const address = e.assumes(Context.WRAPPING)
    ? locateWrapping(e, segment, sum, wide, bytes, access)
    : inSegment(e, segment, checkOffset(e, segment, sum, wide, bytes, access));
  const isSafe = access !== "write" || (segment === Seg.SS && e.assumes(Context.CLEAN_STACK));
  return isSafe ? address : checkStore(e, address, bytes);
}

export function moveStack(e: Emitter, bytes: number): void {
  e.a.lea(e.assumes(Context.STACK_32) ? 4 : 2, GUEST_SP, new Address(GUEST_SP, bytes));
  e.proofs.noteStackMove(bytes, e.assumes(Context.STACK_32));
}

/** The bytes at the top of the stack. The address may use RCX and RBP. */
export function stackTop(e: Emitter, bytes: number): Address {
  if (bytes === 2 && e.assumes(Context.EVEN_STACK)) return new Address(SS_POINTER, 0, GUEST_SP);
  return locate(e, Seg.SS, new Address(GUEST_SP), e.assumes(Context.STACK_32), bytes, "read");
}

/** The bytes that a push would write. */
export function stackRoom(e: Emitter, bytes: number): Address {
  if (bytes === 2 && e.assumes(Context.EVEN_STACK)) {
    return checkStore(e, inSegment(e, Seg.SS, reduce(e, new Address(GUEST_SP, -bytes), false)), bytes);
  }
  return locate(e, Seg.SS, new Address(GUEST_SP, -bytes), e.assumes(Context.STACK_32), bytes, "write");
}

/** Has `store` write to the new top of the stack. It must not read SP, which may have moved or not. */
export function push(e: Emitter, bytes: number, store: (top: Address) => void): void {
  if (bytes === 2 && e.assumes(Context.EVEN_STACK) && e.assumes(Context.CLEAN_STACK)) {
    moveStack(e, -bytes);
    return store(stackTop(e, bytes));
  }
  store(stackRoom(e, bytes));
  moveStack(e, -bytes);
}

/** The width in which an instruction may give SP any value, or 0. Pushes, pops and returns move it evenly. */
function stackPointerWritten({ instruction, step }: Emitter): number {
  const { row, size, immediate } = instruction;
  if (row.name === "leave") return 2;
  if (!(registersWritten(instruction) & 1 << Reg.SP)) return 0;
  const adds = (row.name === "add" || row.name === "sub") && row.encoded.length > 0 && !step.variedImmediate;
  return adds && size === 2 && immediate % 2 === 0 ? 0 : size;
}

function stepsStackPointer(step: Step | undefined): boolean {
  const instruction = step?.instruction;
  return instruction?.size === 2 && /^(inc|dec)$/.test(instruction.row.name) &&
    registersWritten(instruction) === 1 << Reg.SP;
}

/** Whether a step is the second of `dec sp; dec sp`, or the like, between which SP is odd. Compilers emit these. */
export function mendsStackPointer(e: Emitter, index: number): boolean {
  if (!e.assumes(Context.EVEN_STACK) || e.steps[index]?.effects.kind !== Kind.OTHER) return false;
  return !e.steps[index].isTarget && stepsStackPointer(e.steps[index]) &&
    stepsStackPointer(e.steps[index - 1]) &&
    !mendsStackPointer(e, index - 1);
}

/** Keeps the promise of `Context.EVEN_STACK`: leaves after an instruction that has broken it. */
export function checkStackPointer(e: Emitter): void {
  const { a } = e, width = stackPointerWritten(e);
  if (width === 0 || mendsStackPointer(e, e.index) || mendsStackPointer(e, e.index + 1)) return;
  a.movzx(RCX, 1, GUEST_SP);
  a.movzx(RCX, 1, at(IS_EVEN, RCX));
  e.leaveIfZero(e.nextIp);
  if (width === 2) return;
  a.lea(8, RCX, new Address(GUEST_SP, -REAL_SEGMENT_SIZE));
  e.leaveUnlessNegative(e.nextIp);
}

/** Sets a real-mode segment's pointer from the 16-bit selector in a register. */
export function pointAt(e: Emitter, segment: number, selector: Register): void {
  const { a } = e, pointer = segment === Seg.DS ? DS_POINTER : RCX;
  a.lea(4, RCX, new Address(selector, 0, selector));
  a.lea(8, pointer, at(GUEST, RCX, 3));
  if (pointer === RCX) a.mov(8, at(windowOf(segment) + Window.POINTER), RCX);
}

/** An entry of the real-mode vector table, whose base LIDT keeps inside memory. */
export function vectorAt(e: Emitter, vector: number): Address {
  e.a.mov(4, RCX, at(State.IDT_BASE));
  return at(GUEST + vector * 4, RCX);
}

/**
 * The address just past the descriptor of the 16-bit selector in ECX; LGDT and the DPMI server keep both tables
 * inside memory. It spoils the flags and RBP, and adds to `refusals` the jumps that are taken where there is none.
 */
export function descriptorEnd({ a }: Emitter, refusals: number[]): Address {
  const LOCAL = 4, tableScale = Math.log2((State.LDT_BASE - State.GDT_BASE) / LOCAL);
  a.binaryImmediate("test", 4, RCX, ~3);
  refusals.push(a.jumpIf(Condition.EQUAL));
  a.mov(4, RBP, RCX);
  a.binaryImmediate("and", 4, RBP, LOCAL);
  a.binaryImmediate("or", 4, RCX, 7);
  a.binary("cmp", 4, RCX, at(State.GDT_LIMIT, RBP, tableScale));
  refusals.push(a.jumpIf(Condition.ABOVE));
  a.binary("add", 4, RCX, at(State.GDT_BASE, RBP, tableScale));
  return at(GUEST + 1, RCX);
}
