/** The x87's instructions, on the host's FPU. */
import { Seg } from "../../layout.ts";
import type { Row } from "../../semantics/row.ts";
import { x87Rows } from "../../x87/mod.ts";
import { valueRows } from "../../x87/rows.ts";
import { Fpu } from "../../x87/state.ts";
import { Opcode, RBP, RCX } from "../assembler.ts";
import type { Emitter, Form } from "../emitter.ts";
import { at, Field, HOLD, Slab, SLABS } from "../layout.ts";
import { dataSegment, memoryOperand, offsetOf, rmField } from "../operands.ts";
import { Kind } from "../plain_steps.ts";
import { readSelector } from "./segments.ts";

const STORES = /^f(n?st|ist|bstp)/;
/** It also resets the pointers, which are not in the host's FPU. */
const RESET = "fninit";

const X87_ROWS: ReadonlySet<Row> = new Set(x87Rows), VALUE_ROWS: ReadonlySet<Row> = new Set(valueRows);

export function isX87(row: Row): boolean {
  return X87_ROWS.has(row);
}

/** Whether a step comes straight after another that has noted the code segment. */
export function continuesRun({ steps }: Emitter, index: number): boolean {
  const { instruction: { row }, effects, isTarget } = steps[index];
  return effects.kind === Kind.OTHER && index > 0 && !isTarget && VALUE_ROWS.has(row) &&
    VALUE_ROWS.has(steps[index - 1].instruction.row);
}

/** The host runs with the guest's masks. So that it never faults, nothing runs while an exception is pending. */
function attend(e: Emitter): void {
  const { a } = e;
  a.mov(4, RCX, at(Field.FPU_CAREFUL));
  a.reserve(16);
  const unconcerned = a.skipIfZero();
  a.movImmediate(4, RBP, e.ip);
  a.call(e.gateway.attendFpu);
  a.landShort(unconcerned);
}

/** The host's own pointers to the last instruction and operand would name the translation. HOLD has the offset. */
function notePointers(e: Emitter): void {
  const { a, instruction: { address, address32 } } = e;
  a.movImmediate(4, at(Fpu.CODE_OFFSET), e.ip);
  if (!continuesRun(e, e.index)) {
    readSelector(e, Seg.CS, RCX);
    a.mov(4, at(Fpu.CODE_SELECTOR), RCX);
    a.mov(4, RCX, at(SLABS + e.image.slab + Slab.BASE));
    a.mov(4, at(Fpu.CODE_BASE), RCX);
  }
  if (!address) return;
  if (!address32) a.movzx(HOLD, 2, HOLD);
  a.mov(4, at(Fpu.DATA_OFFSET), HOLD);
  readSelector(e, dataSegment(e), RCX);
  a.mov(4, at(Fpu.DATA_SELECTOR), RCX);
}

export function x87Form(row: Row): Form {
  if (row.name === RESET) return (e) => e.interpret();
  if (!row.hasModRm) return attend;
  const opcode = new Opcode(row), isControl = !VALUE_ROWS.has(row);
  const bytes = row.width as number | undefined ?? 2, access = STORES.test(row.name) ? "write" : "read";
  return (e) => {
    const { a } = e;
    attend(e);
    // A store may overwrite the instruction's own displacement.
    if (!isControl && e.instruction.address) a.lea(4, HOLD, offsetOf(e));
    a.emit(opcode, 4, 0, e.instruction.address ? memoryOperand(e, bytes, access) : rmField(e));
    if (row.name === "fldcw") a.call(e.gateway.noteFpuMasks);
    if (!isControl) notePointers(e);
  };
}
