/** Moves, exchanges and conversions that are not plain copies. */
import { locate } from "../../access/native.ts";
import type { Row } from "../../semantics/row.ts";
import { Address, RAX, RBX, RCX } from "../assembler.ts";
import type { Emitter, Form } from "../emitter.ts";
import { HOLD, HOST_REGISTERS } from "../layout.ts";
import {
  dataSegment,
  isHighByte,
  memoryOperand,
  offsetOf,
  readOperand,
  registerField,
  rmField,
} from "../operands.ts";
import { copyOf } from "./copies.ts";

/** MOVZX and MOVSX. The target may need REX, which a high byte cannot have. */
export function extension(row: Row): Form {
  const copy = copyOf(row);
  return (e) => {
    if (e.instruction.address || !isHighByte(rmField(e), row.operands[1] === "Eb" ? 1 : 2)) {
      return void copy(e);
    }
    readOperand(e, RCX, 1, row.name === "movsx");
    e.a.mov(e.instruction.size, HOST_REGISTERS[registerField(e)], RCX);
  };
}

/** With memory, the host's XCHG would lock the bus. */
export function exchange(row: Row): Form {
  const copy = copyOf(row);
  return (e) => {
    const { a, instruction: { address, size } } = e, width = row.operands[0] === "Eb" ? 1 : size;
    if (!address) return void copy(e);
    if (isHighByte(registerField(e), width)) return e.interpret();
    const register = HOST_REGISTERS[registerField(e)], memory = memoryOperand(e, width, "write");
    a.movzx(HOLD, width, memory);
    a.mov(width, memory, register);
    a.mov(width, register, HOLD);
  };
}

export function loadAddress(e: Emitter): void {
  const { a, instruction: { size, address32 } } = e, target = HOST_REGISTERS[registerField(e)];
  a.lea(size, target, offsetOf(e));
  if (size === 4 && !address32) a.movzx(target, 2, target);
}

export function swapBytes(e: Emitter): void {
  if (e.instruction.size === 2) return e.interpret();
  e.a.swapBytes(4, HOST_REGISTERS[e.instruction.row.opcode & 7]);
}

export function translateByte(e: Emitter): void {
  e.a.movzx(RCX, 1, RAX);
  e.a.mov(1, RAX, locate(e, dataSegment(e), new Address(RBX, 0, RCX), e.instruction.address32, 1, "read"));
}
