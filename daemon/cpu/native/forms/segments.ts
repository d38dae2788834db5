/** Segment registers. */
import { moveStack, pointAt, stackTop, windowField } from "../../access/native.ts";
import { Seg } from "../../layout.ts";
import { segmentOf } from "../../semantics/operands.ts";
import type { Row } from "../../semantics/row.ts";
import { type Address, RCX, type Register, type Width } from "../assembler.ts";
import type { Emitter, Form } from "../emitter.ts";
import {
  at,
  Context,
  DS_POINTER,
  HOLD,
  HOST_REGISTERS,
  Record,
  RECORDS,
  selectorsFor,
  SelectorUse,
  SS_POINTER,
  stackUseOf,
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
  if (name === "callf" || name === "jmpf" || name === "retf" || name === "iret") return Seg.CS;
  const segment = name === "mov" || name === "pop" ? segmentOf(operands[0]) : POINTER_LOADS[name] ?? -1;
  return segment < 0 ? undefined : segment;
}

/** Reads a segment register's selector, which may use RCX. */
export function readSelector(e: Emitter, segment: number, target: Register, width: Width = 4): void {
  e.a.mov(width, target, windowField(e, segment, Window.SELECTOR, RCX));
}

/** In protected mode, puts in ECX the offset of the record of the 16-bit selector in HOLD. That is a check. */
function findRecord(e: Emitter, use: number): void {
  e.a.mov(4, RCX, at(selectorsFor(use), HOLD, 2));
  e.leaveIfZero();
}

/** Turns the 16-bit selector in HOLD into what stands for a code segment: in protected mode, its record. */
export function lookUpCodeSegment(e: Emitter): void {
  if (!e.assumes(Context.PROTECTED)) return;
  findRecord(e, SelectorUse.CODE);
  e.a.mov(4, HOLD, RCX);
}

export function setCodeSegment(e: Emitter): void {
  e.a.mov(4, at(windowOf(Seg.CS) + (e.assumes(Context.PROTECTED) ? Window.RECORD : Window.SELECTOR)), HOLD);
}

/** Loads a data segment register with the 16-bit selector in HOLD. RBP is kept. */
function loadSegment(e: Emitter, segment: number): void {
  const { a } = e, window = at(windowOf(segment));
  if (!e.assumes(Context.PROTECTED)) {
    a.mov(4, window.plus(Window.SELECTOR), HOLD);
    return pointAt(e, segment, HOLD);
  }
  findRecord(e, segment === Seg.SS ? stackUseOf(e.image.context) : SelectorUse.DATA);
  const recorded = at(RECORDS + Record.WINDOW, RCX);
  for (let offset = 0; offset < Window.SIZE; offset += 16) {
    a.copy16(window.plus(offset), recorded.plus(offset));
  }
  if (segment === Seg.DS) a.mov(8, DS_POINTER, recorded.plus(Window.POINTER));
  if (segment === Seg.SS) a.mov(8, SS_POINTER, recorded.plus(Window.POINTER));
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
  if (row.name === "push") {
    return (e) => {
      readSelector(e, segment, HOLD);
      pushRegister(e, HOLD);
    };
  }
  if (row.operands[0] === "Ev") {
    return (e) => {
      if (!e.instruction.address) {
        return readSelector(e, segment, HOST_REGISTERS[rmField(e)], e.instruction.size);
      }
      readSelector(e, segment, HOLD);
      e.a.mov(2, memoryOperand(e, 2, "write"), HOLD);
    };
  }
  return (e) => {
    const { size } = e.instruction;
    // In real mode, nothing at hand tells whether the new stack is clean.
    if (segment === Seg.SS && !e.assumes(Context.PROTECTED)) return e.interpret();
    if (row.name === "pop") e.a.movzx(HOLD, 2, stackTop(e, size));
    else readOperand(e, HOLD, 2);
    loadSegment(e, segment);
    if (row.name === "pop") moveStack(e, size);
  };
}
