/**
 * Shifts and rotations. CPUs differ in the flags that they leave undefined, so where those may be read, these
 * forms give them the interpreter's values: the last step is made by itself, since a count of 1 defines OF.
 */
import { Flag } from "../../layout.ts";
import { FlagGroup } from "../../semantics/flags.ts";
import type { Row } from "../../semantics/row.ts";
import {
  Address,
  AH,
  CH,
  Condition,
  NONE,
  Opcode,
  type Operand,
  RCX,
  type ShiftName,
  type Width,
} from "../assembler.ts";
import type { Emitter, Form } from "../emitter.ts";
import { editFlags, giveFlags } from "../host_flags.ts";
import { GUEST_CX, HOLD, HOST_REGISTERS } from "../layout.ts";
import { registerField, settledOperand } from "../operands.ts";

const COUNT_MASK = 31;
/** More than any of the sequences that a count of zero skips. */
const LONGEST_SKIP = 64;

/** A shift by zero changes no flag. */
function unlessCountIsZero({ a }: Emitter, body: () => void): void {
  a.lea(4, RCX, new Address(NONE, 0, GUEST_CX, Math.clz32(COUNT_MASK) - 24));
  a.movzx(RCX, 1, RCX);
  a.reserve(LONGEST_SKIP);
  const zero = a.skipIfZero();
  body();
  a.landShort(zero);
}

function lastStep({ a }: Emitter, name: ShiftName, width: Width, operand: Operand): void {
  if (name !== "shl") a.shift(name, width, operand, 1);
  else if (typeof operand === "number") a.binary("add", width, operand, operand);
  else {
    a.movzx(HOLD, width, operand);
    a.binary("add", width, operand, HOLD);
  }
  if (name === "shr" || name === "sar") editFlags(a, () => a.binaryImmediate("and", 1, AH, ~Flag.ADJUST));
}

function countOf({ instruction: { row, immediate } }: Emitter): number | "cl" {
  const spec = row.operands[row.operands.length - 1];
  return spec === "CL" ? "cl" : spec === "1" ? 1 : immediate & COUNT_MASK;
}

export function shift(row: Row): Form {
  const name = (row.name === "sal" ? "shl" : row.name) as ShiftName;
  return (e) => {
    const { a, instruction, step } = e, width = row.operands[0] === "Eb" ? 1 : instruction.size;
    const count = countOf(e),
      operand = settledOperand(e, width, "write"),
      isCh = width === 1 && operand === CH;
    const mayLoseCarry = count === "cl" || count >= width * 8;
    const isExact = (step.liveFlags & (mayLoseCarry ? FlagGroup.ALL : FlagGroup.OTHERS)) !== 0;
    if (isCh && count === "cl") return e.interpret();
    if (isCh || (count === "cl" && !isExact)) a.mov(4, RCX, GUEST_CX);
    if (!isExact || count === 0) a.shift(name, width, operand, count);
    else if (count === "cl") {
      unlessCountIsZero(e, () => {
        a.lea(4, RCX, new Address(GUEST_CX, -1));
        a.shift(name, width, operand, count);
        lastStep(e, name, width, operand);
      });
    } else {
      if (count > 1) a.shift(name, width, operand, count - 1);
      lastStep(e, name, width, operand);
    }
    if (isCh) a.mov(4, GUEST_CX, RCX);
  };
}

/** SHLD and SHRD. */
export function doubleShift(row: Row): Form {
  const opcode = new Opcode(row);
  return (e) => {
    const { a, instruction: { size } } = e, count = countOf(e);
    // Even the result is undefined for a count above the width.
    if (count === 0 || (size === 2 && (count === "cl" || count >= 16))) return e.interpret();
    const operand = settledOperand(e, size, "write");
    const run = (): void => {
      if (count === "cl") a.mov(4, RCX, GUEST_CX);
      a.emit(opcode, size, HOST_REGISTERS[registerField(e)], operand);
      if (count !== "cl") a.immediate(1, count);
      if (!(e.step.liveFlags & FlagGroup.OTHERS)) return;
      a.setIf(Condition.CARRY, RCX);
      if (row.name === "shld") {
        a.setIf(Condition.SIGN, CH);
        a.binary("xor", 1, CH, RCX);
      } else {
        a.mov(size, HOLD, operand);
        a.binary("add", size, HOLD, HOLD);
        a.setIf(Condition.OVERFLOW, CH);
      }
      giveFlags(a, size, operand);
    };
    if (count === "cl") unlessCountIsZero(e, run);
    else run();
  };
}
