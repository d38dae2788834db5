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
}

/** The instruction at `start`, or undefined for an invalid one. */
export function decode(bytes: Uint8Array, start: number, code32: boolean): Instruction | undefined {
  let at = start, operand32 = code32, address32 = code32, locked = false;
  let repeat: number = Repeat.NONE, segmentOverride: number | undefined;
  for (; at - start < MAX_INSTRUCTION_LENGTH; at++) {
    const byte = bytes[at];
    if (byte === Prefix.OPERAND) operand32 = !code32;
    else if (byte === Prefix.ADDRESS) address32 = !code32;
    else if (byte === Prefix.LOCK) locked = true;
    else if (byte === Prefix.REPNE) repeat = Repeat.WHILE_NOT_EQUAL;
    else if (byte === Prefix.REP) repeat = Repeat.WHILE_EQUAL;
    else if (SEGMENT_PREFIXES.has(byte)) segmentOverride = SEGMENT_PREFIXES.get(byte);
    else break;
  }
  if (at + MAX_INSTRUCTION_LENGTH > bytes.length) return undefined;
  const opcode = bytes[at++] === Prefix.ESCAPE ? 0x100 | bytes[at++] : bytes[at - 1];
  const row = rowFor(opcode, bytes[at]);
  if (!row) return undefined;

  const modRm = row.hasModRm ? bytes[at++] : 0xc0;
  let address: AddressForm | undefined;
  if (modRm < 0xc0) {
    address = address32
      ? addressForm32(modRm >> 6, hasSib(modRm) ? bytes[at++] : NO_INDEX | (modRm & 7))
      : addressForm16(modRm);
  }
  const size = operand32 ? 4 : 2, headLength = at - start;
  let length = headLength + (address?.displacementSize ?? 0);
  for (const spec of row.operands) length += encodedLength(spec, size, address32);
  if (length > MAX_INSTRUCTION_LENGTH || (locked && !(row.lockable && address))) return undefined;
  return { row, length, headLength, size, address32, segmentOverride, repeat, modRm, address };
}
