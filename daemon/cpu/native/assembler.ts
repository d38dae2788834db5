/**
 * A small assembler for x86-64. The host's opcodes are the guest's, so it takes them from the instruction rows,
 * and adds only what 64-bit mode changes: the REX prefix.
 */
import { REGISTER_FORM } from "../decoder.ts";
import { Prefix, rowNamed } from "../instruction_set.ts";
import type { Row } from "../semantics/row.ts";

/** The host's registers. As bytes, numbers 4 to 7 are AH, CH, DH and BH, which cannot stand beside R8 to R15. */
export const RAX = 0, RCX = 1, RDX = 2, RBX = 3, RSP = 4, RBP = 5, RSI = 6, RDI = 7;
export const R8 = 8, R9 = 9, R10 = 10, R11 = 11, R12 = 12, R13 = 13, R14 = 14, R15 = 15;
export const AH = 4, CH = 5;
/** In place of an address's base or index. */
export const NONE = -1;

export type Register = number;
export type Width = 1 | 2 | 4 | 8;

export class Address {
  constructor(
    readonly base: Register,
    readonly displacement = 0,
    readonly index: Register = NONE,
    /** The index's shift. */
    readonly scale = 0,
  ) {}

  plus(bytes: number): Address {
    return new Address(this.base, this.displacement + bytes, this.index, this.scale);
  }

  uses(register: Register): boolean {
    return this.base === register || this.index === register;
  }
}

export type Operand = Register | Address;

export const Condition = {
  OVERFLOW: 0,
  CARRY: 2,
  NOT_BELOW: 3,
  EQUAL: 4,
  NOT_EQUAL: 5,
  ABOVE: 7,
  SIGN: 8,
  NOT_SIGN: 9,
} as const;

export class Opcode {
  readonly code: number;
  /** What stands in ModR/M's reg field, unless a register does. */
  readonly extension: number | undefined;
  readonly hasByteRegister: boolean;
  readonly hasByteOperand: boolean;

  constructor({ opcode, reg, operands }: Pick<Row, "opcode" | "reg" | "operands">) {
    this.code = opcode;
    this.extension = reg;
    this.hasByteRegister = operands.includes("Gb");
    this.hasByteOperand = operands.includes("Eb");
  }
}

export function opcode(syntax: string): Opcode {
  return new Opcode(rowNamed(syntax));
}

/** The byte form and the full-size form; `*` in the syntax stands for b, then v. */
type Sized = readonly [byte: Opcode, full: Opcode];

function sized(syntax: string): Sized {
  return [opcode(syntax.replaceAll("*", "b")), opcode(syntax.replaceAll("*", "v"))];
}

function tableOf<Name extends string, T>(names: readonly Name[], make: (name: Name) => T): Record<Name, T> {
  return Object.fromEntries(names.map((name) => [name, make(name)])) as Record<Name, T>;
}

function conditional(syntax: string): Opcode[] {
  const row = rowNamed(syntax);
  return Array.from({ length: 16 }, (_, condition) => new Opcode({ ...row, opcode: row.opcode + condition }));
}

const BINARY = tableOf(["add", "or", "and", "sub", "xor", "cmp", "test", "mov"], (name) => ({
  store: sized(`${name} E* G*`),
  load: sized(name === "test" ? "test E* G*" : `${name} G* E*`),
  immediate: sized(`${name} E* I*`),
}));
const UNARY = tableOf(["not", "neg", "div", "idiv"], (name) => sized(`${name} E*`));
const SHIFTS = tableOf(["rol", "ror", "rcl", "rcr", "shl", "shr", "sar"], (name) => ({
  once: sized(`${name} E* 1`),
  byImmediate: sized(`${name} E* Ib`),
  byCl: sized(`${name} E* CL`),
}));
const BARE = tableOf(["lahf", "sahf", "ret"], opcode);
const EXTENSIONS = tableOf(["movzx", "movsx"], (name) => [opcode(`${name} Gv Eb`), opcode(`${name} Gv Ew`)]);
const LEA = opcode("lea Gv M"), XCHG = opcode("xchg Ev Gv"), BSWAP = opcode("bswap Zv");
const PUSH = opcode("push Zv"), POP = opcode("pop Zv"), MOV_IMMEDIATE = opcode("mov Zv Iv");
const JMP = opcode("jmp Jv"), JMP_SHORT = opcode("jmp Jb"), JMP_INDIRECT = opcode("jmp Ev");
const CALL = opcode("call Jv"), CALL_INDIRECT = opcode("call Ev"), JCXZ = opcode("jcxz Jb");
const JCC = conditional("j Jv"), JCC_SHORT = conditional("j Jb");
const SETCC = conditional("set Eb"), CMOVCC = conditional("cmov Gv Ev");
/** The guest lacks these, so they have no rows. */
const MOVSXD = new Opcode({ opcode: 0x63, operands: [] });
const MOVUPS_LOAD = new Opcode({ opcode: 0x110, operands: [] });
const MOVUPS_STORE = new Opcode({ opcode: 0x111, operands: [] });

export type BinaryName = keyof typeof BINARY;
export type ShiftName = keyof typeof SHIFTS;

const Rex = { PREFIX: 0x40, WIDE: 8, REGISTER: 4, INDEX: 2, BASE: 1 } as const;
const Mod = { NO_DISPLACEMENT: 0, BYTE: 0x40, DWORD: 0x80 } as const;
/** An integer, which V8 compares faster than infinity. */
export const NO_DEADLINE = 2 ** 30 - 1;
const XMM0 = 0;
/** Where a forward jump leads until `land` is called. */
const LATER = -1;

function fitsByte(value: number): boolean {
  return value >= -128 && value < 128;
}

function isHighByte(register: Operand): boolean {
  return typeof register === "number" && register >= AH && register < R8;
}

/** Positions and targets are offsets in `code`. A jump's result is its site: where its displacement ends. */
export class Assembler {
  /** `onDeadline` is called before any instruction that would start beyond this. */
  deadline = NO_DEADLINE;
  onDeadline: () => void = () => {};

  constructor(readonly code: Uint8Array, public position: number) {}

  /** Sees to it that the next `bytes` are not interrupted by `onDeadline`. */
  reserve(bytes: number): void {
    if (this.position + bytes > this.deadline) this.onDeadline();
  }

  immediate(width: number, value: number): void {
    const { code } = this;
    const at = this.position;
    // Bytes beyond the width are overwritten by what follows.
    code[at] = value;
    code[at + 1] = value >> 8;
    code[at + 2] = value >> 16;
    code[at + 3] = value >> 24;
    this.position = at + width;
  }

  #begin(operation: number, width: Width, rex: number): void {
    if (this.position > this.deadline) this.onDeadline();
    const { code } = this;
    let at = this.position;
    if (width === 2) code[at++] = Prefix.OPERAND;
    else if (width === 8) rex |= Rex.WIDE;
    if (rex) code[at++] = Rex.PREFIX | rex;
    if (operation > 0xff) code[at++] = Prefix.ESCAPE;
    code[at++] = operation;
    this.position = at;
  }

  /** An instruction without operands. */
  plain(operation: Opcode, width: Width = 4): void {
    this.#begin(operation.code, width, 0);
  }

  /** An instruction with a ModR/M byte. An opcode that has an extension ignores `register`. */
  emit(operation: Opcode, width: Width, register: Register, operand: Operand): void {
    const field = operation.extension ?? register;
    let rex = field >= R8 ? Rex.REGISTER : 0;
    if (typeof operand === "number") rex |= operand >= R8 ? Rex.BASE : 0;
    else rex |= (operand.base >= R8 ? Rex.BASE : 0) | (operand.index >= R8 ? Rex.INDEX : 0);
    if (
      rex &&
      (operation.hasByteRegister && isHighByte(field) || operation.hasByteOperand && isHighByte(operand))
    ) {
      throw new Error("a high byte register cannot be encoded with REX");
    }
    this.#begin(operation.code, width, rex);
    if (typeof operand === "number") {
      this.code[this.position++] = REGISTER_FORM | (field & 7) << 3 | operand & 7;
    } else this.#address((field & 7) << 3, operand);
  }

  #address(field: number, { base, displacement, index, scale }: Address): void {
    const { code } = this, sib = scale << 6 | (index === NONE ? RSP : index & 7) << 3;
    if (displacement !== (displacement | 0)) throw new Error("a displacement must fit 32 bits");
    if (base === NONE) {
      code[this.position++] = field | RSP;
      code[this.position++] = sib | RBP;
      return this.immediate(4, displacement);
    }
    const bare = displacement === 0 && (base & 7) !== RBP;
    const mod = bare ? Mod.NO_DISPLACEMENT : fitsByte(displacement) ? Mod.BYTE : Mod.DWORD;
    if (index === NONE && (base & 7) !== RSP) code[this.position++] = mod | field | base & 7;
    else {
      code[this.position++] = mod | field | RSP;
      code[this.position++] = sib | base & 7;
    }
    if (!bare) this.immediate(mod === Mod.BYTE ? 1 : 4, displacement);
  }

  /** One of the two operands must be a register. */
  binary(name: BinaryName, width: Width, target: Operand, source: Operand): void {
    const form = width === 1 ? 0 : 1, forms = BINARY[name];
    if (typeof target === "number") this.emit(forms.load[form], width, target, source);
    else this.emit(forms.store[form], width, source as Register, target);
  }

  binaryImmediate(name: BinaryName, width: Width, target: Operand, value: number): void {
    this.emit(BINARY[name].immediate[width === 1 ? 0 : 1], width, 0, target);
    this.immediate(Math.min(width, 4), value);
  }

  mov(width: Width, target: Operand, source: Operand): void {
    const form = width === 1 ? 0 : 1;
    if (typeof target === "number") this.emit(BINARY.mov.load[form], width, target, source);
    else this.emit(BINARY.mov.store[form], width, source as Register, target);
  }

  movImmediate(width: Width, target: Operand, value: number): void {
    if (typeof target !== "number" || width !== 4) return this.binaryImmediate("mov", width, target, value);
    this.#withRegister(MOV_IMMEDIATE, 4, target);
    this.immediate(4, value);
  }

  /** Fills a 32-bit register from an operand of `width`. */
  movzx(target: Register, width: Width, source: Operand): void {
    if (width === 4) this.mov(4, target, source);
    else this.emit(EXTENSIONS.movzx[width - 1], 4, target, source);
  }

  movsx(target: Register, width: Width, source: Operand): void {
    if (width === 4) this.mov(4, target, source);
    else this.emit(EXTENSIONS.movsx[width - 1], 4, target, source);
  }

  /** Fills a 64-bit register from a 32-bit operand. */
  movsxd(target: Register, source: Operand): void {
    this.emit(MOVSXD, 8, target, source);
  }

  lea(width: Width, target: Register, address: Address): void {
    this.emit(LEA, width, target, address);
  }

  /** Copies 16 bytes through XMM0. */
  copy16(target: Address, source: Address): void {
    this.emit(MOVUPS_LOAD, 4, XMM0, source);
    this.emit(MOVUPS_STORE, 4, XMM0, target);
  }

  exchange(first: Register, second: Register): void {
    this.emit(XCHG, 4, first, second);
  }

  unary(name: keyof typeof UNARY, width: Width, operand: Operand): void {
    this.emit(UNARY[name][width === 1 ? 0 : 1], width, 0, operand);
  }

  shift(name: ShiftName, width: Width, operand: Operand, count: number | "cl"): void {
    const form = width === 1 ? 0 : 1, forms = SHIFTS[name];
    if (count === "cl") return this.emit(forms.byCl[form], width, 0, operand);
    if (count === 1) return this.emit(forms.once[form], width, 0, operand);
    this.emit(forms.byImmediate[form], width, 0, operand);
    this.immediate(1, count);
  }

  bare(name: keyof typeof BARE): void {
    this.plain(BARE[name]);
  }

  setIf(condition: number, target: Operand): void {
    this.emit(SETCC[condition], 1, 0, target);
  }

  moveIf(condition: number, width: Width, target: Register, source: Operand): void {
    this.emit(CMOVCC[condition], width, target, source);
  }

  #withRegister(operation: Opcode, width: Width, register: Register): void {
    this.#begin(operation.code + (register & 7), width, register >= R8 ? Rex.BASE : 0);
  }

  swapBytes(width: 4 | 8, register: Register): void {
    this.#withRegister(BSWAP, width, register);
  }

  push(register: Register): void {
    this.#withRegister(PUSH, 4, register);
  }

  pop(register: Register): void {
    this.#withRegister(POP, 4, register);
  }

  #relative(operation: Opcode, bytes: 1 | 4, target: number): number {
    this.plain(operation);
    this.immediate(bytes, target === LATER ? 0 : target - this.position - bytes);
    return this.position;
  }

  jump(target: number = LATER): number {
    return this.#relative(JMP, 4, target);
  }

  jumpIf(condition: number, target: number = LATER): number {
    return this.#relative(JCC[condition], 4, target);
  }

  call(target: number = LATER): number {
    return this.#relative(CALL, 4, target);
  }

  jumpThrough(register: Register): void {
    this.emit(JMP_INDIRECT, 4, 0, register);
  }

  callThrough(register: Register): void {
    this.emit(CALL_INDIRECT, 4, 0, register);
  }

  /** These three go forward by at most 127 bytes, to `landShort`. */
  skip(): number {
    return this.#relative(JMP_SHORT, 1, LATER);
  }

  skipIf(condition: number): number {
    return this.#relative(JCC_SHORT[condition], 1, LATER);
  }

  /** JECXZ or JRCXZ: the only branch that needs no flags. */
  skipIfZero(width: 4 | 8 = 8): number {
    this.reserve(0);
    if (width === 4) this.code[this.position++] = Prefix.ADDRESS;
    this.code[this.position++] = JCXZ.code;
    this.code[this.position++] = 0;
    return this.position;
  }

  landShort(site: number): void {
    if (this.position - site > 127) throw new Error("a short jump is out of reach");
    this.code[site - 1] = this.position - site;
  }

  /** Makes the jump or call at `site` lead to `target`. */
  land(site: number, target: number = this.position): void {
    for (let at = site - 4, distance = target - site; at < site; at++, distance >>= 8) {
      this.code[at] = distance;
    }
  }

  targetOf(site: number): number {
    const { code } = this;
    return site + (code[site - 4] | code[site - 3] << 8 | code[site - 2] << 16 | code[site - 1] << 24);
  }
}
