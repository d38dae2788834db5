/** Table-driven address decoding: ModR/M bytes are too irregular for a branch predictor. */
import { type AddressForm, addressForm16, addressForm32, NO_INDEX } from "../addressing.ts";
import { ADDRESS_TABLES, GUEST, Reg, State } from "../layout.ts";
import { PREFIX_ADDRESS_32 } from "../semantics/segments.ts";
import type { Code } from "../wasm/code.ts";
import { select, Type, type Val } from "../wasm/expr.ts";
import { add, and, eq, load, or, shl, shrS, shrU, type Size, truncate } from "../wasm/i32.ts";
import { routine } from "../wasm/module.ts";

const ENTRY_SIZE = 16;
const Entry = { BASE: 0, INDEX: 1, SCALE: 2, SHIFT: 3, MASK: 4, SHAPE: 8 } as const;
const TABLE_16 = ADDRESS_TABLES, TABLE_32 = TABLE_16 + 0xc0 * ENTRY_SIZE;

/** Fields of the second result of `decodeAddress`. */
export const Shape = { LENGTH_MASK: 7, FROM_STACK_POINTER: 8, SEGMENT_SHIFT: 4 } as const;

export function writeAddressTables(buffer: ArrayBuffer): void {
  const view = new DataView(buffer);
  const write = (at: number, { base, index, scale, displacementSize, segment }: AddressForm): void => {
    view.setUint8(at + Entry.BASE, base === undefined ? State.ZERO : base * 4);
    view.setUint8(at + Entry.INDEX, index === undefined ? State.ZERO : index * 4);
    view.setUint8(at + Entry.SCALE, scale);
    view.setUint8(at + Entry.SHIFT, 32 - displacementSize * 8);
    view.setInt32(at + Entry.MASK, displacementSize ? -1 : 0);
    const stack = base === Reg.SP ? Shape.FROM_STACK_POINTER : 0;
    view.setUint8(at + Entry.SHAPE, (displacementSize + 1) | stack | (segment << Shape.SEGMENT_SHIFT));
  };
  for (let modRm = 0; modRm < 0xc0; modRm++) write(TABLE_16 + modRm * ENTRY_SIZE, addressForm16(modRm));
  for (let i = 0; i < 0x300; i++) write(TABLE_32 + i * ENTRY_SIZE, addressForm32(i >> 8, i & 0xff));
}

/** The offset that the ModR/M byte at `pc` names, and its `Shape`, whose length counts that byte too. */
export function decodeAddressInline(
  code: Code,
  pc: Val,
  modRm: Val,
  address32: boolean,
): [offset: Val, shape: Val] {
  const sibLength = address32 ? code.let(eq(and(modRm, 7), Reg.SP)) : 0;
  const sib = select(sibLength, load(1, pc, GUEST + 1), or(and(modRm, 7), NO_INDEX));
  const entry = code.let(shl(address32 ? or(shl(shrU(modRm, 6), 8), sib) : modRm, 4));
  const field = (offset: number, size: Size = 1): Val =>
    load(size, entry, (address32 ? TABLE_32 : TABLE_16) + offset);
  const shift = code.let(field(Entry.SHIFT));
  const displacement = and(
    shrS(shl(load(4, add(pc, sibLength), GUEST + 1), shift), shift),
    field(Entry.MASK, 4),
  );
  const register = (offset: number): Val => load(address32 ? 4 : 2, field(offset));
  const index = shl(register(Entry.INDEX), address32 ? field(Entry.SCALE) : 0);
  const offset = truncate(add(add(register(Entry.BASE), index), displacement), address32 ? 4 : 2);
  return [code.let(offset), code.let(add(field(Entry.SHAPE), sibLength))];
}

const { I32 } = Type;

/** (pc, ModR/M, prefixes): the same as a call. */
export const decodeAddress = routine(
  "decodeAddress",
  [I32, I32, I32],
  [I32, I32],
  (code, pc, modRm, prefixes) => {
    code.if(
      and(prefixes, PREFIX_ADDRESS_32),
      () => code.return(...decodeAddressInline(code, pc, modRm, true)),
    );
    code.return(...decodeAddressInline(code, pc, modRm, false));
  },
);
