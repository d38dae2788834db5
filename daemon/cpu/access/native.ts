/**
 * Every address that native code makes from a guest's value is made here.
 *
 * The checks keep the flags. To test `value < bound`, they add the negated bound to the value in RCX, and leave
 * unless the sum is negative. Between instructions the upper halves of the guest's registers are zero.
 */
import { registersWritten } from "../decoder.ts";
import { GUEST, GUEST_SIZE, Reg, Seg, State, STORE_MAP } from "../layout.ts";
import { Address, NONE, RBP, RCX, type Register, type Width } from "../native/assembler.ts";
import type { Emitter } from "../native/emitter.ts";
import {
  at,
  Context,
  DS_POINTER,
  GUEST_SP,
  IS_EVEN,
  Record,
  RECORDS,
  Slab,
  SLABS,
  SS_POINTER,
  WIDE_ACCESS,
  Window,
  windowOf,
} from "../native/layout.ts";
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

/** A real-mode segment lies inside the guest's memory, whatever its selector. Only its end needs a check. */
function locateReal(e: Emitter, segment: number, sum: Address, wide: boolean, bytes: number): Address {
  const { a } = e;
  if (bytes === 2 && !wide && (sum.base !== NONE || sum.index !== NONE)) {
    // The offset of the word's second byte wraps round to zero exactly when the word does not fit.
    a.lea(4, RCX, sum.plus(1));
    a.movzx(RCX, 2, RCX);
    e.leaveIfZero();
    return inSegment(e, segment, new Address(RCX, -1));
  }
  const offset = reduce(e, sum, wide);
  if (offset.base === NONE) {
    if (offset.displacement + bytes > REAL_SEGMENT_SIZE) e.interpret();
  } else if (bytes > 1 || wide) {
    a.lea(8, RCX, offset.plus(bytes - 1 - REAL_SEGMENT_SIZE));
    e.leaveUnlessNegative();
  }
  return inSegment(e, segment, offset);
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

function locateProtected(
  e: Emitter,
  segment: number,
  sum: Address,
  wide: boolean,
  bytes: number,
  access: Access,
): Address {
  const offset = reduce(e, sum, wide);
  e.a.movsxd(RCX, boundOf(e, segment, wide, access));
  e.a.lea(8, RCX, new Address(RCX, offset.displacement + overhang(wide, bytes), offset.base));
  if (wide && bytes > WIDE_ACCESS) leaveUnlessTopByte(e);
  else e.leaveUnlessNegative();
  return inSegment(e, segment, offset);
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
  for (let done = 0; done < bytes; done += 4) {
    a.movzx(RCX, Math.min(bytes - done, 4) as Width, address.plus(STORE_MAP - GUEST + done));
    a.lea(8, RCX, new Address(RCX, -1));
    e.leaveUnlessNegative();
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
  const check = !e.assumes(Context.PROTECTED)
    ? locateReal
    : e.assumes(Context.WRAPPING)
    ? locateWrapping
    : locateProtected;
  const address = check(e, segment, sum, wide, bytes, access);
  const isSafe = access !== "write" || (segment === Seg.SS && e.assumes(Context.CLEAN_STACK));
  return isSafe ? address : checkStore(e, address, bytes);
}

export function moveStack(e: Emitter, bytes: number): void {
  e.a.lea(e.assumes(Context.STACK_32) ? 4 : 2, GUEST_SP, new Address(GUEST_SP, bytes));
}

/** The bytes at the top of the stack. The address may use RCX and RBP. */
export function stackTop(e: Emitter, bytes: number): Address {
  if (bytes === 2 && e.assumes(Context.EVEN_STACK)) return new Address(SS_POINTER, 0, GUEST_SP);
  return locate(e, Seg.SS, new Address(GUEST_SP), e.assumes(Context.STACK_32), bytes, "read");
}

/** The bytes that a push would write. */
export function stackRoom(e: Emitter, bytes: number): Address {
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

/** Keeps the promise of `Context.EVEN_STACK`: leaves after an instruction that has broken it. */
export function checkStackPointer(e: Emitter): void {
  const { a } = e, width = stackPointerWritten(e);
  if (width === 0) return;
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
