/** Transfers between 16-bit code segments. */
import { moveStack, stackRoom, stackTop, vectorAt } from "../../access/native.ts";
import { Seg } from "../../layout.ts";
import { type Address, RBP, RCX } from "../assembler.ts";
import type { Emitter, Form, Transfer } from "../emitter.ts";
import { at, Context, directoryOf, Field, HOLD } from "../layout.ts";
import { leavingRcx, readImmediate } from "../operands.ts";
import { takeFlags } from "./flags.ts";
import { checkTarget } from "./near_transfers.ts";
import { farPointer, lookUpCodeSegment, readSelector, setCodeSegment } from "./segments.ts";
import { unbalances } from "./stack.ts";

const SPILL = at(Field.SPILL);

/** The form is for 16-bit code, and for those of its instructions that `fits` accepts. */
function in16BitCode(form: Form, fits: (e: Emitter) => boolean): Form {
  return (e) => {
    if (e.assumes(Context.CODE_32) || !fits(e)) return e.interpret();
    e.poll();
    form(e);
  };
}

function hasWordOperands(e: Emitter): boolean {
  return e.instruction.size === 2;
}

/** Goes on at the offset in EBP, in the segment that `lookUpCodeSegment` has left in HOLD. */
function transferFar(e: Emitter, transfer: Transfer): void {
  const directory = directoryOf(e.image.context);
  setCodeSegment(e);
  e.a.mov(4, RCX, at(directory, HOLD, e.assumes(Context.PROTECTED) ? 0 : 2));
  e.transferThroughSlab(transfer);
}

function storeReturnAddress(e: Emitter, room: Address): void {
  readSelector(e, Seg.CS, RCX);
  e.a.mov(2, room.plus(2), RCX);
  e.a.movImmediate(2, room, e.nextIp);
}

export const jumpOrCallFar = in16BitCode((e) => {
  const { a, instruction: { row, address, immediate } } = e, calls = row.flow === "farCall";
  const isKnown = !address && !e.step.variedImmediate;
  if (isKnown) readImmediate(e, HOLD, 2, false, 2);
  else {
    if (address) a.mov(4, HOLD, farPointer(e));
    else readImmediate(e, HOLD, 4, false);
    a.mov(4, SPILL, HOLD);
    a.movzx(HOLD, 2, SPILL.plus(2));
  }
  // The stores may overwrite the pointer, so they cannot be repeated.
  lookUpCodeSegment(e);
  if (calls) storeReturnAddress(e, leavingRcx(e, stackRoom(e, 4)));
  if (calls) moveStack(e, -4);
  if (isKnown) a.movImmediate(4, RBP, immediate & 0xffff);
  else a.movzx(RBP, 2, SPILL);
  transferFar(e, calls ? "call" : "jump");
}, hasWordOperands);

/** The frame of a far return, whose offset is checked to be below 64 KiB. */
function returnFrame(e: Emitter, items: number): Address {
  const { size } = e.instruction, top = stackTop(e, size * items);
  if (size === 2 && items === 2) return top;
  const frame = leavingRcx(e, top);
  if (size === 4) {
    e.a.mov(4, HOLD, frame);
    checkTarget(e, HOLD);
  }
  return frame;
}

function returnThrough(e: Emitter, frame: Address, released: number): void {
  e.a.movzx(HOLD, 2, frame.plus(e.instruction.size));
  e.a.movzx(RBP, 2, frame);
  lookUpCodeSegment(e);
  moveStack(e, released);
  transferFar(e, "return");
}

export const returnFar = in16BitCode(
  (e) => returnThrough(e, returnFrame(e, 2), 2 * e.instruction.size + (e.instruction.immediate & 0xffff)),
  (e) => !unbalances(e, e.instruction.immediate),
);

export const returnFromInterrupt = in16BitCode((e) => {
  const { size } = e.instruction, frame = returnFrame(e, 3);
  // The flags change with their check, so CS's comes first, and cannot fail the second time.
  e.a.movzx(HOLD, 2, frame.plus(size));
  lookUpCodeSegment(e);
  takeFlags(e, frame.plus(2 * size));
  returnThrough(e, frame, 3 * size);
}, () => true);

export const interrupt = in16BitCode((e) => {
  const { a } = e;
  // INT clears AC, which only the interpreter may change.
  a.mov(4, RCX, at(Field.NO_ALIGNMENT));
  e.leaveIfZero();
  a.call(e.gateway.readFlags);
  const room = leavingRcx(e, stackRoom(e, 6));
  a.mov(2, room.plus(4), HOLD);
  storeReturnAddress(e, room);
  moveStack(e, -6);
  a.movImmediate(4, at(Field.INTERRUPTS), 0);
  const handler = vectorAt(e, e.instruction.immediate & 0xff);
  a.movzx(RBP, 2, handler);
  a.movzx(HOLD, 2, handler.plus(2));
  transferFar(e, "call");
}, (e) => hasWordOperands(e) && !e.assumes(Context.PROTECTED));
