/** Multiplication and division. */
import { FlagGroup } from "../../semantics/flags.ts";
import type { Row } from "../../semantics/row.ts";
import {
  AH,
  type Assembler,
  CH,
  Condition,
  RAX,
  RBP,
  RCX,
  RDX,
  type Register,
  type Width,
} from "../assembler.ts";
import type { Emitter, Form } from "../emitter.ts";
import { giveFlags, restoreFlags, saveFlags } from "../host_flags.ts";
import { HOST_REGISTERS } from "../layout.ts";
import { readOperand, registerField } from "../operands.ts";
import { copyOf } from "./copies.ts";

function widthOf({ instruction: { row, size } }: Emitter): Width {
  return row.operands[0] === "Eb" ? 1 : size;
}

export function multiply(row: Row): Form {
  const copy = copyOf(row);
  return (e) => {
    const { a } = e;
    copy(e);
    if (!(e.step.liveFlags & FlagGroup.OTHERS)) return;
    a.setIf(Condition.CARRY, RCX);
    a.setIf(Condition.OVERFLOW, CH);
    giveFlags(a, widthOf(e), row.operands[0] === "Gv" ? HOST_REGISTERS[registerField(e)] : RAX);
  };
}

/** Uses RAX. */
function absolute(a: Assembler, register: Register): void {
  a.mov(8, RAX, register);
  a.unary("neg", 8, RAX);
  a.moveIf(Condition.NOT_SIGN, 8, register, RAX);
}

/** Compares the dividend's magnitude with the least that gives too large a quotient for the divisor in RCX. */
function compareMagnitudes(a: Assembler, width: Width): void {
  const bits = width * 8;
  a.movsx(RBP, width === 4 ? 4 : 2, width === 1 ? RAX : RDX);
  a.movsxd(RBP, RBP);
  if (width > 1) a.shift("shl", 8, RBP, bits);
  if (width === 2) a.mov(2, RBP, RAX);
  if (width === 4) a.binary("or", 8, RBP, RAX);
  a.push(RAX);
  a.push(RCX);
  a.movsxd(RCX, RCX);
  absolute(a, RCX);
  absolute(a, RBP);
  a.shift("shl", 8, RCX, bits - 1);
  a.binary("cmp", 8, RBP, RCX);
  a.pop(RCX);
  a.pop(RAX);
}

/** The host divides only what is sure to fit. */
export function divide(e: Emitter): void {
  const { a, arena: { cold } } = e, width = widthOf(e), signed = e.instruction.row.name === "idiv";
  readOperand(e, RCX, width, signed);
  saveFlags(a);
  if (signed) compareMagnitudes(a, width);
  else a.binary("cmp", width, width === 1 ? AH : RDX, RCX);
  a.jumpIf(Condition.NOT_BELOW, cold.position);
  cold.movImmediate(4, RBP, e.ip);
  cold.jump(e.gateway.leaveWithSavedFlags);
  a.unary(signed ? "idiv" : "div", width, RCX);
  if (e.step.liveFlags !== FlagGroup.NONE) restoreFlags(a);
}
