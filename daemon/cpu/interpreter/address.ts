/** Table-driven address decoding: ModR/M bytes are too irregular for a branch predictor. */
import { type AddressForm, addressForm16, addressForm32, NO_INDEX } from "../addressing.ts";
import { ADDRESS_TABLES, GUEST, Reg, State } from "../layout.ts";
import { PREFIX_ADDRESS_32 } from "../semantics/segments.ts";
import { select, Type, type Val } from "../wasm/expr.ts";
import { add, and, eq, load, or, shl, shrS, shrU, truncate } from "../wasm/i32.ts";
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

const { I32 } = Type;

/** (address of the ModR/M byte, that byte, prefixes): the offset, and the `Shape` with ModR/M's length. */
export const decodeAddress = routine(
  "decodeAddress",
  [I32, I32, I32],
  [I32, I32],
  (code, pc, modRm, prefixes) => {
    const decode = (table: number, entry: Val, displacementAt: Val): [offset: Val, shape: Val] => {
      const field = (offset: number): Val => load(1, entry, table + offset);
      const shift = code.let(field(Entry.SHIFT));
      const displacement = shrS(shl(load(4, displacementAt, GUEST + 1), shift), shift);
      const index = load(4, field(Entry.INDEX));
      const registers = add(
        load(4, field(Entry.BASE)),
        table === TABLE_32 ? shl(index, field(Entry.SCALE)) : index,
      );
      return [add(registers, and(displacement, load(4, entry, table + Entry.MASK))), field(Entry.SHAPE)];
    };
    code.if(and(prefixes, PREFIX_ADDRESS_32), () => {
      const sibLength = code.let(eq(and(modRm, 7), Reg.SP));
      const sib = select(sibLength, load(1, pc, GUEST + 1), or(and(modRm, 7), NO_INDEX));
      const entry = code.let(shl(or(shl(shrU(modRm, 6), 8), sib), 4));
      const [offset, shape] = decode(TABLE_32, entry, add(pc, sibLength));
      code.return(offset, add(shape, sibLength));
    });
    const [offset, shape] = decode(TABLE_16, code.let(shl(modRm, 4)), pc);
    code.return(truncate(offset, 2), shape);
  },
);
