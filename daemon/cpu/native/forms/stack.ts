/** Pushes, pops and stack frames. */
import { locate, moveStack, push, stackRoom, stackTop } from "../../access/native.ts";
import { Reg, Seg } from "../../layout.ts";
import { Address, type Register } from "../assembler.ts";
import type { Emitter } from "../emitter.ts";
import { Context, GUEST_BP, GUEST_SP, HOLD, HOST_REGISTERS } from "../layout.ts";
import { dataSegment, offsetOf, readImmediate, readOperand, rmField } from "../operands.ts";

export function pushRegister(e: Emitter, register: Register): void {
  const { size } = e.instruction;
  push(e, size, (top) => e.a.mov(size, top, register));
}

export function pushConstant(e: Emitter, value: number): void {
  const { size } = e.instruction;
  push(e, size, (top) => e.a.movImmediate(size, top, value));
}

/** The register that a push or a pop names, unless its operand is in memory. */
function namedRegister(e: Emitter): number | undefined {
  const { row, address } = e.instruction;
  return address ? undefined : row.hasModRm ? rmField(e) : row.opcode & 7;
}

export function pushOperand(e: Emitter): void {
  const { row, size, immediate } = e.instruction, index = namedRegister(e);
  if (row.encoded.length > 0) {
    if (!e.step.variedImmediate) return pushConstant(e, immediate);
    readImmediate(e, HOLD, row.encoded[0] === "Is" ? 1 : size, true);
  } else if (index === undefined) readOperand(e, HOLD, size);
  else if (index === Reg.SP) e.a.mov(4, HOLD, GUEST_SP);
  else return pushRegister(e, HOST_REGISTERS[index]);
  pushRegister(e, HOLD);
}

export function popOperand(e: Emitter): void {
  const { a, instruction: { size, address, address32 } } = e, index = namedRegister(e);
  if (index === Reg.SP || address?.base === Reg.SP) return e.interpret();
  if (index !== undefined) a.mov(size, HOST_REGISTERS[index], stackTop(e, size));
  else {
    a.movzx(HOLD, size, stackTop(e, size));
    a.mov(size, locate(e, dataSegment(e), offsetOf(e), address32, size, "write"), HOLD);
  }
  moveStack(e, size);
}

export function pushAll(e: Emitter): void {
  const { size } = e.instruction, room = stackRoom(e, size * 8);
  HOST_REGISTERS.forEach((register, index) => e.a.mov(size, room.plus((7 - index) * size), register));
  moveStack(e, -size * 8);
}

export function popAll(e: Emitter): void {
  const { size } = e.instruction, top = stackTop(e, size * 8);
  HOST_REGISTERS.forEach((register, index) => {
    if (index !== Reg.SP) e.a.mov(size, register, top.plus((7 - index) * size));
  });
  moveStack(e, size * 8);
}

/** Whether moving SP by so many bytes would break the context's promise. */
export function unbalances(e: Emitter, bytes: number): boolean {
  return bytes % 2 !== 0 && e.assumes(Context.EVEN_STACK);
}

export function enter(e: Emitter): void {
  const { size, immediate, secondImmediate: nesting } = e.instruction, locals = immediate & 0xffff;
  if (nesting !== 0 || unbalances(e, locals)) return e.interpret();
  pushRegister(e, GUEST_BP);
  e.a.mov(size, GUEST_BP, GUEST_SP);
  moveStack(e, -locals);
}

export function leave(e: Emitter): void {
  const { a, instruction: { size } } = e, wide = e.assumes(Context.STACK_32);
  a.movzx(HOLD, size, locate(e, Seg.SS, new Address(GUEST_BP), wide, size, "read"));
  a.lea(wide ? 4 : 2, GUEST_SP, new Address(GUEST_BP, size));
  a.mov(size, GUEST_BP, HOLD);
}
