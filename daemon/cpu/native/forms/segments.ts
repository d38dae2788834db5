/** Segment registers. A load of SS changes what translations may assume, so it is the interpreter's. */
import { moveStack, pointAt, stackTop } from "../../access/native.ts";
import { Seg, SegmentField } from "../../layout.ts";
import { segmentOf } from "../../semantics/operands.ts";
import type { Row } from "../../semantics/row.ts";
import { Address, RCX } from "../assembler.ts";
import type { Emitter, Form } from "../emitter.ts";
import {
  at,
  CODE_SELECTORS,
  Context,
  DATA_SELECTORS,
  DS_POINTER,
  HOLD,
  HOST_REGISTERS,
  RECORDS,
  segmentAt,
  Window,
  windowOf,
} from "../layout.ts";
import { memoryOperand, readOperand, registerField, rmField, settle } from "../operands.ts";
import { pushRegister } from "./stack.ts";

const POINTER_LOADS: Readonly<Record<string, number>> = {
  les: Seg.ES,
  lds: Seg.DS,
  lfs: Seg.FS,
  lgs: Seg.GS,
};

/** The segment register that a row loads natively, if any. */
export function segmentLoadedBy({ name, operands }: Row): number | undefined {
  if (name === "callf" || name === "jmpf" || name === "retf") return Seg.CS;
  const segment = name === "mov" || name === "pop" ? segmentOf(operands[0]) : POINTER_LOADS[name] ?? -1;
  return segment < 0 || segment === Seg.SS ? undefined : segment;
}

/** In protected mode, replaces the 16-bit selector in HOLD with the offset of its record. That is a check. */
export function lookUpSelector(e: Emitter, segment: number): void {
  if (!e.assumes(Context.PROTECTED)) return;
  e.a.mov(4, RCX, at(segment === Seg.CS ? CODE_SELECTORS : DATA_SELECTORS, HOLD, 2));
  e.leaveIfZero();
  e.a.mov(4, HOLD, RCX);
}

/** Loads a segment register after `lookUpSelector`. HOLD and RBP are kept. */
export function setSegment(e: Emitter, segment: number): void {
  const { a } = e;
  if (!e.assumes(Context.PROTECTED)) {
    a.mov(4, segmentAt(segment, SegmentField.SELECTOR), HOLD);
    return pointAt(e, segment, HOLD);
  }
  a.lea(8, RCX, at(RECORDS, HOLD));
  const record = new Address(RCX);
  for (let offset = 0; offset < Window.SIZE; offset += 16) {
    a.copy16(segmentAt(segment, offset), record.plus(offset));
    a.copy16(at(windowOf(segment) + offset), record.plus(Window.SIZE + offset));
  }
  if (segment === Seg.DS) a.mov(8, DS_POINTER, record.plus(Window.SIZE + Window.POINTER));
}

export function loadSegment(e: Emitter, segment: number): void {
  lookUpSelector(e, segment);
  setSegment(e, segment);
}

/** The instruction's far pointer, at an address that leaves RCX free. */
export function farPointer(e: Emitter): Address {
  const address = memoryOperand(e, e.instruction.size + 2, "read");
  // The segment's pointer is about to change.
  return address.uses(RCX) || address.uses(DS_POINTER) ? settle(e, address) : address;
}

export function loadPointer(row: Row): Form {
  return (e) => {
    const { a, instruction: { size } } = e, pointer = farPointer(e);
    a.movzx(HOLD, 2, pointer.plus(size));
    loadSegment(e, POINTER_LOADS[row.name]);
    a.mov(size, HOST_REGISTERS[registerField(e)], pointer);
  };
}

/** MOV, PUSH and POP with a segment register. */
export function segmentForm(row: Row, segment: number): Form {
  const selector = segmentAt(segment, SegmentField.SELECTOR);
  if (row.name === "push") {
    return (e) => {
      e.a.mov(4, HOLD, selector);
      pushRegister(e, HOLD);
    };
  }
  if (row.operands[0] === "Ev") {
    return (e) => {
      if (!e.instruction.address) return e.a.mov(e.instruction.size, HOST_REGISTERS[rmField(e)], selector);
      e.a.mov(4, HOLD, selector);
      e.a.mov(2, memoryOperand(e, 2, "write"), HOLD);
    };
  }
  return (e) => {
    const { size } = e.instruction;
    if (segment === Seg.SS) return e.interpret();
    if (row.name === "pop") e.a.movzx(HOLD, 2, stackTop(e, size));
    else readOperand(e, HOLD, 2);
    loadSegment(e, segment);
    if (row.name === "pop") moveStack(e, size);
  };
}
