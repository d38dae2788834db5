/** The encodings of the instructions that work on values. */
import { Flag } from "../layout.ts";
import type { Context } from "../semantics/context.ts";
import { FlagGroup, groupsOfCondition } from "../semantics/flags.ts";
import { forEach, type Row, row } from "../semantics/row.ts";
import type { Val64 } from "../wasm/expr.ts";
import { and } from "../wasm/i32.ts";
import { i64 } from "../wasm/wide.ts";
import type { Action, Variant } from "./action.ts";
import * as calculations from "./calculations.ts";
import { calculate, Comparison, comparison } from "./calculations.ts";
import { secondByte } from "./control_rows.ts";
import { type Instruction, notePointers, perform, reportError, requireFpu } from "./execution.ts";
import { Format, FORMAT_BYTES } from "./formats.ts";
import {
  changeSign,
  copy,
  copyIfAny,
  exchange,
  free,
  load,
  loadConstant,
  moveIf,
  rotate,
  store,
  Tail,
} from "./transfers.ts";
import { Circular } from "./trigonometry.ts";

function reading(opcode: number, reg: number, name: string, action: Action, variant: Variant): Row {
  return row(opcode, `${name} M`, (x, { address }) => perform(x, action, { ...variant, source: address }), {
    reg,
    width: FORMAT_BYTES[variant.format!],
  });
}

function storing(opcode: number, reg: number, name: string, format: number, pops: number): Row {
  return row(
    opcode,
    `${name} M`,
    (x, { address }) => perform(x, store, { format, pops, destination: address }),
    { reg, width: FORMAT_BYTES[format] },
  );
}

function withRegister(opcode: number, reg: number, name: string, action: Action, variant: Variant = {}): Row {
  const meaning: Row["meaning"] = (x, i) => perform(x, action, { ...variant, index: i.read() });
  return row(opcode, `${name} rm`, meaning, { reg, form: "register" });
}

/** `bytes` is the whole encoding. */
function plain(bytes: number, name: string, action: Action, instruction: Instruction = {}): Row {
  return row(bytes >> 8, name, (x) => perform(x, action, instruction), secondByte(bytes));
}

const OPERATIONS = ["add", "mul", "com", "comp", "sub", "subr", "div", "divr"];
const compares = (reg: number) => reg === 2 || reg === 3;

const arithmeticRows = forEach(8, (reg) => {
  const name = OPERATIONS[reg];
  const [action, variant] = compares(reg) ? [comparison, { pops: reg & 1 }] : [calculate, { kind: reg }];
  // With ST(i) as the destination, the mnemonics of the two directions change places.
  const opposite = OPERATIONS[reg < 4 ? reg : reg ^ 1];
  return [
    reading(0xd8, reg, `f${name}`, action, { ...variant, format: Format.F32 }),
    reading(0xda, reg, `fi${name}`, action, { ...variant, format: Format.I32 }),
    reading(0xdc, reg, `f${name}`, action, { ...variant, format: Format.F64 }),
    reading(0xde, reg, `fi${name}`, action, { ...variant, format: Format.I16 }),
    withRegister(0xd8, reg, `f${name}`, action, variant),
    withRegister(0xdc, reg, `f${opposite}`, action, { ...variant, reversed: true }),
    reg === 3
      ? plain(0xded9, "fcompp", comparison, { index: 1, pops: 2 })
      : withRegister(0xde, reg, `f${opposite}p`, action, { ...variant, reversed: true, pops: 1 }),
  ];
});

const memoryRows = [
  ...[[0xd9, Format.F32], [0xdb, Format.I32], [0xdd, Format.F64], [0xdf, Format.I16]].flatMap(
    ([opcode, format]) => {
      const prefix = opcode & 2 ? "fi" : "f";
      return [
        reading(opcode, 0, `${prefix}ld`, load, { format }),
        storing(opcode, 2, `${prefix}st`, format, 0),
        storing(opcode, 3, `${prefix}stp`, format, 1),
      ];
    },
  ),
  reading(0xdb, 5, "fld", load, { format: Format.F80 }),
  storing(0xdb, 7, "fstp", Format.F80, 1),
  reading(0xdf, 4, "fbld", load, { format: Format.BCD }),
  reading(0xdf, 5, "fild", load, { format: Format.I64 }),
  storing(0xdf, 6, "fbstp", Format.BCD, 1),
  storing(0xdf, 7, "fistp", Format.I64, 1),
];

/** Those that Intel's manuals leave out are aliases that every x87 has. */
const registerRows = [
  withRegister(0xd9, 0, "fld", load),
  ...[0xd9, 0xdd, 0xdf].map((opcode) => withRegister(opcode, 1, "fxch", exchange)),
  withRegister(0xdd, 2, "fst", copy),
  ...[[0xdd, 3], [0xdf, 2], [0xdf, 3]].map(([opcode, reg]) =>
    withRegister(opcode, reg, "fstp", copy, { pops: 1 })
  ),
  withRegister(0xd9, 3, "fstp", copyIfAny),
  withRegister(0xdd, 0, "ffree", free),
  withRegister(0xdf, 0, "ffreep", free, { pops: 1 }),
  withRegister(0xdd, 4, "fucom", comparison, { kind: Comparison.QUIET }),
  withRegister(0xdd, 5, "fucomp", comparison, { kind: Comparison.QUIET, pops: 1 }),
  plain(0xdae9, "fucompp", comparison, { kind: Comparison.QUIET, index: 1, pops: 2 }),
];

function conditionalMove(opcode: number, reg: number, name: string, condition: number): Row {
  return row(opcode, `fcmov${name} rm`, (x, i) => {
    perform(x, moveIf, { index: i.read(), bits: x.code.let(i64.fromU(x.flags.condition(condition))) });
  }, { reg, form: "register", reads: groupsOfCondition(condition) });
}

function comparisonToFlags(opcode: number, reg: number, name: string, kind: number, pops: number): Row {
  return row(opcode, `${name} rm`, (x, i) => {
    const receive = (bits: Val64) =>
      x.flags.setWord(and(i64.low(bits), Flag.CARRY | Flag.PARITY | Flag.ZERO));
    perform(x, comparison, { kind: kind | Comparison.TO_EFLAGS, index: i.read(), pops, receive });
  }, { reg, form: "register", writes: FlagGroup.ALL });
}

const flagRows = [
  ...([["b", 2], ["e", 4], ["be", 6], ["u", 10]] as const).flatMap(([name, condition], reg) => [
    conditionalMove(0xda, reg, name, condition),
    conditionalMove(0xdb, reg, `n${name}`, condition | 1),
  ]),
  comparisonToFlags(0xdb, 5, "fucomi", Comparison.QUIET, 0),
  comparisonToFlags(0xdb, 6, "fcomi", 0, 0),
  comparisonToFlags(0xdf, 5, "fucomip", Comparison.QUIET, 1),
  comparisonToFlags(0xdf, 6, "fcomip", 0, 1),
];

function constant(bytes: number, name: string, head: number, significand: bigint, kind: number): Row {
  return plain(bytes, name, loadConstant, { index: head, bits: significand, kind });
}

function doNothing(x: Context): void {
  requireFpu(x);
  reportError(x);
  notePointers(x);
}

const plainRows = [
  row(0xd9, "fnop", doNothing, secondByte(0xd0)),
  plain(0xd9e0, "fchs", changeSign),
  plain(0xd9e1, "fabs", changeSign, { kind: 1 }),
  plain(0xd9e4, "ftst", comparison, { format: Format.I16, bits: 0n }),
  plain(0xd9e5, "fxam", calculations.examine),
  plain(0xd9e8, "fld1", load, { format: Format.I16, bits: 1n }),
  constant(0xd9e9, "fldl2t", 0x4000, 0xd49a_784b_cd1b_8afen, Tail.BELOW_HALF),
  constant(0xd9ea, "fldl2e", 0x3fff, 0xb8aa_3b29_5c17_f0bbn, Tail.ABOVE_HALF),
  constant(0xd9eb, "fldpi", 0x4000, 0xc90f_daa2_2168_c234n, Tail.ABOVE_HALF),
  constant(0xd9ec, "fldlg2", 0x3ffd, 0x9a20_9a84_fbcf_f798n, Tail.ABOVE_HALF),
  constant(0xd9ed, "fldln2", 0x3ffe, 0xb172_17f7_d1cf_79abn, Tail.ABOVE_HALF),
  plain(0xd9ee, "fldz", load, { format: Format.I16, bits: 0n }),
  plain(0xd9f0, "f2xm1", calculations.exponentiate),
  plain(0xd9f1, "fyl2x", calculations.combine, { kind: 0 }),
  plain(0xd9f2, "fptan", calculations.circularPair, { kind: Circular.TANGENT }),
  plain(0xd9f3, "fpatan", calculations.combine, { kind: 2 }),
  plain(0xd9f4, "fxtract", calculations.extract),
  plain(0xd9f5, "fprem1", calculations.takeRemainder, { kind: 1 }),
  plain(0xd9f6, "fdecstp", rotate),
  plain(0xd9f7, "fincstp", rotate, { kind: 1 }),
  plain(0xd9f8, "fprem", calculations.takeRemainder),
  plain(0xd9f9, "fyl2xp1", calculations.combine, { kind: 1 }),
  plain(0xd9fa, "fsqrt", calculations.takeRoot),
  plain(0xd9fb, "fsincos", calculations.circularPair, { kind: Circular.SINE }),
  plain(0xd9fc, "frndint", calculations.makeInteger),
  plain(0xd9fd, "fscale", calculations.scaleByPower),
  plain(0xd9fe, "fsin", calculations.sineOrCosine, { kind: Circular.SINE }),
  plain(0xd9ff, "fcos", calculations.sineOrCosine, { kind: Circular.COSINE }),
];

export const valueRows: readonly Row[] = [
  ...arithmeticRows,
  ...memoryRows,
  ...registerRows,
  ...flagRows,
  ...plainRows,
];
