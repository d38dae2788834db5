import { Reg } from "../layout.ts";
import { SEGMENT_NAMES, type SegmentRegister } from "../registers.ts";
import type { Val } from "../wasm/expr.ts";
import { add, type Size, truncate } from "../wasm/i32.ts";
import type { Context } from "./context.ts";

/**
 * Operands in the notation of Intel's opcode map. E is ModR/M's register or memory, M its memory with no
 * size, G its reg field, Z the opcode's low bits, O a plain offset, I an immediate (Is: a sign-extended
 * byte) and J a relative target; b is a byte, w a word, d a dword and v the operand size. "reg" and "rm"
 * are those fields as numbers, and "es" to "gs" the numbers of the segment registers.
 */
export type OperandSpec =
  | `${"E" | "G" | "Z" | "O" | "I" | "J" | "A"}${"b" | "v"}`
  | "Ew"
  | "Ed"
  | "Gw"
  | "Iw"
  | "Is"
  | "M"
  | "CL"
  | "DX"
  | "1"
  | "reg"
  | "rm"
  | SegmentRegister;

export interface Address {
  readonly segment: Val;
  readonly offset: Val;
  /** Not zero if ESP is the base. */
  readonly fromStackPointer?: Val;
}

export interface ModRm {
  readonly reg: Val;
  readonly rm: Val;
  /** Undefined where `rm` names a register. */
  readonly address: Address | undefined;
}

/** Values go in and out zero-extended, and what `read` gives stays the same. */
export interface Operand {
  readonly size: Size;
  readonly address: Address | undefined;
  read(): Val;
  write(value: Val): void;
  /** Reads, and writes back what `change` makes of it; gives both values. */
  modify(change: (old: Val) => Val): [old: Val, result: Val];
}

class RegisterOperand implements Operand {
  readonly address = undefined;
  constructor(readonly x: Context, readonly index: Val, readonly size: Size) {}

  read(): Val {
    return this.x.reg(this.index, this.size);
  }
  write(value: Val): void {
    this.x.setReg(this.index, this.size, value);
  }
  modify(change: (old: Val) => Val): [Val, Val] {
    const old = this.read();
    const result = this.x.code.let(change(old));
    this.write(result);
    return [old, result];
  }
}

export class MemoryOperand implements Operand {
  constructor(readonly x: Context, readonly address: Address, readonly size: Size) {}

  read(): Val {
    return this.x.load(this.address.segment, this.address.offset, this.size);
  }
  write(value: Val): void {
    this.x.store(this.address.segment, this.address.offset, this.size, value);
  }
  modify(change: (old: Val) => Val): [Val, Val] {
    const { x, size } = this;
    const at = x.locate(this.address.segment, this.address.offset, size, "write");
    const old = x.loadAt(at, size);
    const result = x.code.let(change(old));
    x.storeAt(at, size, result);
    return [old, result];
  }
}

class ValueOperand implements Operand {
  readonly address = undefined;
  constructor(readonly value: Val, readonly size: Size) {}

  read(): Val {
    return this.value;
  }
  write(): never {
    throw new Error("an immediate cannot be written");
  }
  modify(): never {
    return this.write();
  }
}

/** The memory `bytes` further on, as the second half of a far pointer or of a pair of bounds. */
export function following(x: Context, operand: Operand, bytes: Val, size: Size): Operand {
  const { segment, offset } = operand.address!;
  return new MemoryOperand(x, { segment, offset: x.offsetBy(offset, bytes, x.addressMask) }, size);
}

export function sizeOf(spec: OperandSpec, operandSize: Size): Size {
  return spec[1] === "b" ? 1 : spec[1] === "w" ? 2 : spec[1] === "d" ? 4 : operandSize;
}

/** The segment register that an operand names, or -1. */
export function segmentOf(spec: OperandSpec): number {
  return SEGMENT_NAMES.indexOf(spec as SegmentRegister);
}

/** How many bytes an operand takes after the ModR/M byte and its displacement. */
export function encodedLength(spec: OperandSpec, operandSize: Size, address32: boolean): number {
  if (spec[0] === "O") return address32 ? 4 : 2;
  if (spec === "Is") return 1;
  return spec[0] === "I" || spec[0] === "J" ? sizeOf(spec, operandSize) : 0;
}

/** Makes an operand, fetching whatever bytes it has. */
export function createOperand(
  x: Context,
  spec: OperandSpec,
  opcode: number,
  modRm: ModRm | undefined,
): Operand {
  const size = sizeOf(spec, x.size);
  switch (spec[0]) {
    case "E":
    case "M":
      return modRm!.address
        ? new MemoryOperand(x, modRm!.address, size)
        : new RegisterOperand(x, modRm!.rm, size);
    case "G":
      return new RegisterOperand(x, modRm!.reg, size);
    case "Z":
      return new RegisterOperand(x, opcode & 7, size);
    case "A":
      return new RegisterOperand(x, Reg.AX, size);
    case "C":
      return new RegisterOperand(x, Reg.CX, 1);
    case "D":
      return new RegisterOperand(x, Reg.DX, 2);
    case "O":
      return new MemoryOperand(x, { segment: x.dataSegment, offset: x.fetchOffset() }, size);
    case "I":
      return new ValueOperand(spec === "Is" ? truncate(x.fetch(1, true), size) : x.fetch(size, false), size);
    case "J": {
      const displacement = x.fetch(size, true);
      return new ValueOperand(truncate(add(x.nextIp, displacement), x.size), x.size);
    }
    case "r":
      return new ValueOperand(spec === "reg" ? modRm!.reg : modRm!.rm, 1);
    default:
      return new ValueOperand(spec === "1" ? 1 : segmentOf(spec), 1);
  }
}
