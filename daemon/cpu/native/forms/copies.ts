/** The instructions that the host runs as they are, with their operands replaced. */
import { rowNamed } from "../../instruction_set.ts";
import { Reg } from "../../layout.ts";
import type { Access } from "../../semantics/context.ts";
import { type OperandSpec, sizeOf } from "../../semantics/operands.ts";
import type { Row } from "../../semantics/row.ts";
import { NONE, Opcode, type Operand, RCX, type Width } from "../assembler.ts";
import type { Emitter, Form } from "../emitter.ts";
import { GUEST_CX, HOST_REGISTERS } from "../layout.ts";
import { isHighByte, memoryOperand, readImmediate, registerField, rmField, settle } from "../operands.ts";
import { Kind } from "../plain_steps.ts";

/** 0 for an operand of the operand size. */
function fixedWidthOf(spec: OperandSpec): Width | 0 {
  return spec[1] === "v" ? 0 : sizeOf(spec, 4);
}

/** Any row as one with a ModR/M byte: `rm` stands in the place of E, and `register` in that of G. */
class Shape {
  readonly rm: OperandSpec;
  readonly register: OperandSpec | undefined;
  readonly immediate: OperandSpec | undefined;
  readonly access: Access;
  readonly opcode: Opcode;
  readonly #impliedRm: number;
  #withRegister: Opcode | undefined;

  constructor(readonly row: Row) {
    const { operands } = row, find = (kind: RegExp) => operands.find((spec) => kind.test(spec));
    this.rm = find(/^[EOZ]/) ?? find(/^A/)!;
    this.register = operands.find((spec) => spec !== this.rm && /^[GA]/.test(spec));
    this.#impliedRm = this.rm[0] === "O" ? NONE : this.rm[0] === "Z" ? row.opcode & 7 : Reg.AX;
    this.immediate = find(/^I/);
    this.access = operands[0] === this.rm && row.targets > 0 ? "write" : "read";
    // Going by name also replaces the aliases that 64-bit mode lacks.
    this.opcode = new Opcode(row.condition === undefined ? this.#hostRow(this.immediate) : row);
  }

  #hostRow(immediate: string | undefined): Row {
    const operands = this.row.operands.map((spec) =>
      spec === this.rm
        ? `E${spec[1]}`
        : spec === this.register
        ? `G${spec[1]}`
        : spec === this.immediate
        ? immediate
        : spec
    );
    return rowNamed([this.row.name, ...operands].join(" "));
  }

  /** The opcode that takes a register in place of the immediate. */
  get withRegister(): Opcode {
    return this.#withRegister ??= new Opcode(this.#hostRow(`G${this.rm[1]}`));
  }

  /** The guest's register that `rm` names, or NONE for memory. */
  rmIndex(e: Emitter): number {
    if (this.row.hasModRm) return e.instruction.address ? NONE : rmField(e);
    return this.#impliedRm;
  }
}

/** The guest's low four registers, as bytes that an instruction without REX can name. CX must be in RCX. */
function isInCx(index: number, width: Width): boolean {
  return width === 1 && index !== NONE && (index & 3) === Reg.CX;
}

/** The immediate goes through RCX. */
function emitVaried(e: Emitter, shape: Shape, width: Width, index: number): void {
  const high = isHighByte(index, width);
  if (high && isInCx(index, width)) return e.interpret();
  const target = index === NONE
    ? settle(e, memoryOperand(e, width, shape.access))
    : high
    ? index
    : HOST_REGISTERS[index];
  readImmediate(e, RCX, shape.immediate === "Is" ? 1 : width, true);
  e.a.emit(shape.withRegister, width, RCX, target);
}

/** Emits a row's instruction. The result is its E operand; it is not right for CH, nor for CL beside a high byte. */
export type Copy = (e: Emitter) => Operand;

export function copyOf(row: Row): Copy {
  const shape = new Shape(row), { rm, register, immediate, access, opcode } = shape;
  const fixedRmWidth = fixedWidthOf(rm),
    fixedWidth = fixedWidthOf(register ?? rm),
    isField = register?.[0] === "G";
  const immediateWidth = immediate === "Is" ? 1 : immediate && fixedWidthOf(immediate);
  return (e) => {
    const { a, instruction } = e, { size } = instruction;
    const rmWidth = fixedRmWidth || size, width = fixedWidth || size;
    const rmIndex = shape.rmIndex(e), index = isField ? registerField(e) : register ? Reg.AX : NONE;
    if (immediate && e.step.variedImmediate) {
      emitVaried(e, shape, width, rmIndex);
      return NONE;
    }
    let operand: Operand = rmIndex === NONE ? memoryOperand(e, rmWidth, access) : HOST_REGISTERS[rmIndex];
    let field = index === NONE ? 0 : HOST_REGISTERS[index], usesCx = false;
    if (isHighByte(rmIndex, rmWidth) || isHighByte(index, width)) {
      operand = typeof operand === "number" ? rmIndex : settle(e, operand);
      field = Math.max(index, 0);
      usesCx = isInCx(rmIndex, rmWidth) || isInCx(index, width);
    }
    if (e.step.effects.kind === Kind.SETS_FLAGS) e.pollAhead();
    if (usesCx) a.mov(4, RCX, GUEST_CX);
    a.emit(opcode, width, field, operand);
    if (immediate) a.immediate(immediateWidth || size, instruction.immediate);
    if (usesCx) a.mov(4, GUEST_CX, RCX);
    return operand;
  };
}

/** For an instruction without operands. */
export function plainCopyOf(row: Row): Form {
  const opcode = new Opcode(row), isSized = row.name === "cbw" || row.name === "cwd";
  return (e) => e.a.plain(opcode, isSized ? e.instruction.size : 4);
}
