/** What the ModR/M and SIB bytes say of a memory address. Both tiers decode from here. */
import { Reg, Seg } from "./layout.ts";

export interface AddressForm {
  readonly base: number | undefined;
  readonly index: number | undefined;
  /** The index's shift. */
  readonly scale: number;
  readonly displacementSize: 0 | 1 | 2 | 4;
  /** The segment where no prefix names one. */
  readonly segment: number;
}

const { BX, BP, SI, DI, SP } = Reg;
const PAIRS = [[BX, SI], [BX, DI], [BP, SI], [BP, DI], [SI], [DI], [BP], [BX]] as const;

function form(
  base: number | undefined,
  index: number | undefined,
  scale: number,
  displacementSize: AddressForm["displacementSize"],
): AddressForm {
  return { base, index, scale, displacementSize, segment: base === BP || base === SP ? Seg.SS : Seg.DS };
}

export function addressForm16(modRm: number): AddressForm {
  const mod = modRm >> 6, rm = modRm & 7;
  if (mod === 0 && rm === 6) return form(undefined, undefined, 0, 2);
  return form(PAIRS[rm][0], PAIRS[rm][1], 0, mod as 0 | 1 | 2);
}

export function hasSib(modRm: number): boolean {
  return (modRm & 7) === SP;
}

/** The SIB byte that means the same as a ModR/M byte without one. */
export const NO_INDEX = SP << 3;

export function addressForm32(mod: number, sib: number): AddressForm {
  const base = sib & 7, indexField = (sib >> 3) & 7;
  const index = indexField === SP ? undefined : indexField;
  if (mod === 0 && base === BP) return form(undefined, index, sib >> 6, 4);
  return form(base, index, sib >> 6, mod === 2 ? 4 : mod as 0 | 1);
}
