/** The one decoder of whole instructions: for the compiling tiers, the disassembler and the DPMI server. */
import { type AddressForm, addressForm16, addressForm32, hasSib, NO_INDEX } from "./addressing.ts";
import { MAX_INSTRUCTION_LENGTH, Prefix, rowFor, SEGMENT_PREFIXES } from "./instruction_set.ts";
import { Repeat } from "./semantics/context.ts";
import { encodedLength } from "./semantics/operands.ts";
import type { Row } from "./semantics/row.ts";

export interface Instruction {
  readonly row: Row;
  readonly length: number;
  /** How many bytes come before the displacement and the immediates. */
  readonly headLength: number;
  readonly size: 2 | 4;
  readonly address32: boolean;
  readonly segmentOverride: number | undefined;
  readonly repeat: number;
  readonly modRm: number;
  readonly address: AddressForm | undefined;
  /** The address's displacement, sign-extended. */
  readonly displacement: number;
  /** The values of the first and second operand that has bytes of its own, sign-extended. */
  readonly immediate: number;
  readonly secondImmediate: number;
}

/** The lowest ModR/M byte that names a register. */
export const REGISTER_FORM = 0xc0;

const FORMS_16 = Array.from({ length: REGISTER_FORM }, (_, modRm) => addressForm16(modRm));
const FORMS_32 = Array.from({ length: 3 << 8 }, (_, index) => addressForm32(index >> 8, index & 0xff));
const IS_PREFIX = new Uint8Array(0x100);
for (const byte of [...Object.values(Prefix), ...SEGMENT_PREFIXES.keys()]) {
  IS_PREFIX[byte] = Number(byte !== Prefix.ESCAPE);
}

function signedAt(bytes: Uint8Array, at: number, size: number): number {
  if (size === 0) return 0;
  let value = bytes[at + size - 1] << 24 >> 24;
  for (let i = size - 2; i >= 0; i--) value = (value << 8) | bytes[at + i];
  return value;
}

/** The instruction at `start`, or undefined for an invalid one. An 8086 allows LOCK on any: see `anyLock`. */
export function decode(
  bytes: Uint8Array,
  start: number,
  code32: boolean,
  anyLock = false,
): Instruction | undefined {
  let at = start, operand32 = code32, address32 = code32, locked = false;
  let repeat: number = Repeat.NONE, segmentOverride: number | undefined;
  for (; IS_PREFIX[bytes[at]] && at - start < MAX_INSTRUCTION_LENGTH; at++) {
    const byte = bytes[at];
    if (byte === Prefix.OPERAND) operand32 = !code32;
    else if (byte === Prefix.ADDRESS) address32 = !code32;
    else if (byte === Prefix.LOCK) locked = !anyLock;
    else if (byte === Prefix.REPNE) repeat = Repeat.WHILE_NOT_EQUAL;
    else if (byte === Prefix.REP) repeat = Repeat.WHILE_EQUAL;
    else segmentOverride = SEGMENT_PREFIXES.get(byte);
  }
  if (at + MAX_INSTRUCTION_LENGTH > bytes.length) return undefined;
  const opcode = bytes[at++] === Prefix.ESCAPE ? 0x100 | bytes[at++] : bytes[at - 1];
  const row = rowFor(opcode, bytes[at]);
  if (!row) return undefined;

  const modRm = row.hasModRm ? bytes[at++] : REGISTER_FORM;
  let address: AddressForm | undefined;
  if (modRm < REGISTER_FORM) {
    address = address32
      ? FORMS_32[(modRm >> 6 << 8) | (hasSib(modRm) ? bytes[at++] : NO_INDEX | (modRm & 7))]
      : FORMS_16[modRm];
  }
  const size = operand32 ? 4 : 2, headLength = at - start;
  const displacementSize = address ? address.displacementSize : 0;
  const displacement = signedAt(bytes, at, displacementSize);
  let immediate = 0, secondImmediate = 0;
  at += displacementSize;
  for (let index = 0; index < row.encoded.length; index++) {
    const operandLength = encodedLength(row.encoded[index], size, address32);
    if (index === 0) immediate = signedAt(bytes, at, operandLength);
    else secondImmediate = signedAt(bytes, at, operandLength);
    at += operandLength;
  }
  const length = at - start;
  if (length > MAX_INSTRUCTION_LENGTH || (locked && !(row.lockable && address))) return undefined;
  return {
    row,
    length,
    headLength,
    size,
    address32,
    segmentOverride,
    repeat,
    modRm,
    address,
    displacement,
    immediate,
    secondImmediate,
  };
}

/** Where a relative jump or call at `ip` leads. */
export function relativeTarget({ length, immediate, size }: Instruction, ip: number): number {
  const target = ip + length + immediate;
  return size === 2 ? target & 0xffff : target >>> 0;
}

/** The `FlagGroup`s that an instruction is sure to replace, if its immediates stay as they are. */
export function flagsReplaced({ row, repeat, immediate }: Instruction): number {
  if (!row.counted) return row.writes;
  const count = row.operands[row.operands.length - 1];
  if (count === undefined) return repeat === Repeat.NONE ? row.writes : 0;
  return count === "1" || (count === "Ib" && immediate & 31) ? row.writes : 0;
}

/** A bit for each general register that an operand names and the instruction may change. */
export function registersWritten({ row, modRm, address }: Instruction): number {
  let registers = 0;
  for (let position = 0; position < row.targets; position++) {
    const spec = row.operands[position], kind = spec[0];
    if (kind !== "G" && kind !== "Z" && kind !== "A" && (kind !== "E" || address)) continue;
    const index = kind === "G" ? modRm >> 3 : kind === "Z" ? row.opcode : kind === "E" ? modRm : 0;
    registers |= 1 << (index & (spec[1] === "b" ? 3 : 7));
  }
  return registers;
}
