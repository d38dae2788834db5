/** The x87's instructions, on the host's FPU. */
import { Seg } from "../../layout.ts";
import type { Row } from "../../semantics/row.ts";
import { Fpu } from "../../x87/state.ts";
import { Opcode, RCX } from "../assembler.ts";
import type { Emitter, Form } from "../emitter.ts";
import { at, Context, Field, HOLD, Slab, SLABS } from "../layout.ts";
import { dataSegment, memoryOperand, offsetOf, rmField } from "../operands.ts";
import { handlesValues, storesFromFpu, x87OperandSize } from "../x87_rows.ts";
import { readSelector } from "./segments.ts";

/** The host runs with the guest's masks. So that it never faults, nothing runs while an exception is pending. */
function attend(e: Emitter): void {
  if (e.fpu.isReady) return;
  const { attendFpu, attendMaskedFpu } = e.gateway;
  e.callUnlessZero(at(Field.FPU_CAREFUL), e.assumes(Context.UNMASKED_FPU) ? attendFpu : attendMaskedFpu);
  e.fpu = { ...e.fpu, isReady: true };
}

/** Whether the next step replaces the pointer to the last instruction, with no way out before. */
function isSuperseded(e: Emitter): boolean {
  const next = e.steps[e.index + 1];
  return next !== undefined && !next.isTarget && !e.assumes(Context.UNMASKED_FPU) &&
    handlesValues(next.instruction.row) && !next.instruction.address;
}

/** The host's own pointers to the last instruction and operand would name the translation. HOLD has the offset. */
function notePointers(e: Emitter): void {
  const { a, fpu, instruction: { address, address32 } } = e,
    segment = address ? dataSegment(e) : fpu.dataSegment;
  if (!isSuperseded(e)) a.movImmediate(4, at(Fpu.CODE_OFFSET), e.ip);
  if (!fpu.hasCodeSegment) {
    readSelector(e, Seg.CS, RCX);
    a.mov(4, at(Fpu.CODE_SELECTOR), RCX);
    a.mov(4, RCX, at(SLABS + e.image.slab + Slab.BASE));
    a.mov(4, at(Fpu.CODE_BASE), RCX);
  }
  if (address) {
    if (!address32) a.movzx(HOLD, 2, HOLD);
    a.mov(4, at(Fpu.DATA_OFFSET), HOLD);
  }
  if (segment !== fpu.dataSegment) {
    readSelector(e, segment!, RCX);
    a.mov(4, at(Fpu.DATA_SELECTOR), RCX);
  }
  e.fpu = { isReady: !e.assumes(Context.UNMASKED_FPU), hasCodeSegment: true, dataSegment: segment };
}

function noteMasks(e: Emitter): void {
  e.a.call(e.gateway.noteFpuMasks);
  e.fpu = { ...e.fpu, isReady: false };
}

export function x87Form(row: Row): Form {
  if (!row.hasModRm) return attend;
  const opcode = new Opcode(row), setsPointers = handlesValues(row);
  const bytes = x87OperandSize(row), access = storesFromFpu(row) ? "write" : "read";
  return (e) => {
    const { a } = e;
    attend(e);
    // A store may overwrite the instruction's own displacement.
    if (setsPointers && e.instruction.address) a.lea(4, HOLD, offsetOf(e));
    a.emit(opcode, 4, 0, e.instruction.address ? memoryOperand(e, bytes, access) : rmField(e));
    if (row.name === "fldcw") noteMasks(e);
    if (setsPointers) notePointers(e);
  };
}
