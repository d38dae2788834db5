/** The guest's operands as the host's. */
import { locate, ownBytes } from "../access/native.ts";
import { Reg, Seg } from "../layout.ts";
import type { Access } from "../semantics/context.ts";
import { Address, AH, NONE, type Operand, RBP, RCX, type Register, type Width } from "./assembler.ts";
import type { Emitter } from "./emitter.ts";
import { GUEST_CX, HOST_REGISTERS } from "./layout.ts";
import { immediateStart } from "./trace_reader.ts";

export function isHighByte(index: number, width: Width): boolean {
  return width === 1 && index >= AH;
}

/** CH has no register of its own: the result is right for it only while RCX holds the guest's CX. */
export function hostRegister(index: number, width: Width): Register {
  return isHighByte(index, width) ? index : HOST_REGISTERS[index];
}

/** The guest's register that ModR/M's reg field names. */
export function registerField({ instruction }: Emitter): number {
  return (instruction.modRm >> 3) & 7;
}

export function rmField({ instruction }: Emitter): number {
  return instruction.modRm & 7;
}

export function dataSegment({ instruction }: Emitter): number {
  return instruction.segmentOverride ?? instruction.address?.segment ?? Seg.DS;
}

/** The sum that gives the instruction's offset, before it is cut to the address size. It may use RBP. */
export function offsetOf(e: Emitter): Address {
  const { a, step, instruction: { address, address32, displacement, immediate, headLength } } = e;
  const base = address?.base === undefined ? NONE : HOST_REGISTERS[address.base];
  const index = address?.index === undefined ? NONE : HOST_REGISTERS[address.index];
  if (!(address ? step.variedDisplacement : step.variedImmediate)) {
    return new Address(base, address ? displacement : immediate, index, address?.scale);
  }
  const width = address ? address.displacementSize as Width : address32 ? 4 : 2;
  a.movsx(RBP, width, ownBytes(e, RBP, step.offset + headLength));
  if (index !== NONE) a.lea(4, RBP, new Address(RBP, 0, index, address!.scale));
  return new Address(RBP, 0, base);
}

/** The instruction's memory operand, checked. It may use RCX and RBP. */
export function memoryOperand(e: Emitter, bytes: number, access: Access): Address {
  return locate(e, dataSegment(e), offsetOf(e), e.instruction.address32, bytes, access);
}

/** The same address as `[rbp]`, which leaves RCX free and needs no REX prefix. */
export function settle(e: Emitter, address: Address): Address {
  if (address.base === RBP && address.index === NONE) return address;
  e.a.lea(8, RBP, address);
  return new Address(RBP);
}

export function leavingRcx(e: Emitter, address: Address): Address {
  return address.uses(RCX) ? settle(e, address) : address;
}

/** ModR/M's register or memory, with RCX left free. A high byte is as `hostRegister` gives it. */
export function settledOperand(e: Emitter, width: Width, access: Access): Operand {
  if (!e.instruction.address) return hostRegister(rmField(e), width);
  return leavingRcx(e, memoryOperand(e, width, access));
}

/** Loads ModR/M's operand into a scratch register, extended to 32 bits. */
export function readOperand(e: Emitter, target: Register, width: Width, signed = false): void {
  const { a } = e, index = rmField(e), extend = signed ? "movsx" : "movzx";
  if (e.instruction.address) return a[extend](target, width, memoryOperand(e, width, "read"));
  if (!isHighByte(index, width)) return a[extend](target, width, HOST_REGISTERS[index]);
  if ((index & 3) === Reg.CX) a.mov(4, RCX, GUEST_CX);
  a[extend](RCX, width, index);
  if (target !== RCX) a.mov(4, target, RCX);
}

/** Loads an immediate that varies, `skipped` bytes after the first, from the guest's code. */
export function readImmediate(
  e: Emitter,
  target: Register,
  width: Width,
  signed: boolean,
  skipped = 0,
): void {
  e.a[signed ? "movsx" : "movzx"](
    target,
    width,
    ownBytes(e, target, immediateStart(e.step.offset, e.instruction) + skipped),
  );
}
