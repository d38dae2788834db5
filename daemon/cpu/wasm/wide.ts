/** 64-bit integer and floating-point expressions. Comparisons give an i32. */
import { binary, Expr, loader, Op, Type, unary, type Val, type Val64 } from "./expr.ts";

const { I32, I64, F32, F64 } = Type;

export const i64 = {
  load: loader(I64, 0x29),
  eqz: unary<Val64>(I32, 0x50),
  eq: binary<Val64>(I32, 0x51),
  ne: binary<Val64>(I32, 0x52),
  ltS: binary<Val64>(I32, 0x53),
  ltU: binary<Val64>(I32, 0x54),
  gtS: binary<Val64>(I32, 0x55),
  gtU: binary<Val64>(I32, 0x56),
  leS: binary<Val64>(I32, 0x57),
  leU: binary<Val64>(I32, 0x58),
  geS: binary<Val64>(I32, 0x59),
  geU: binary<Val64>(I32, 0x5a),
  clz: unary<Val64>(I64, 0x79),
  add: binary<Val64>(I64, 0x7c),
  sub: binary<Val64>(I64, 0x7d),
  mul: binary<Val64>(I64, 0x7e),
  divS: binary<Val64>(I64, 0x7f),
  divU: binary<Val64>(I64, 0x80),
  remU: binary<Val64>(I64, 0x82),
  and: binary<Val64>(I64, 0x83),
  or: binary<Val64>(I64, 0x84),
  xor: binary<Val64>(I64, 0x85),
  shl: binary<Val64>(I64, 0x86),
  shrS: binary<Val64>(I64, 0x87),
  shrU: binary<Val64>(I64, 0x88),
  /** The low half, as an i32. */
  low: unary<Val64>(I32, 0xa7),
  fromS: unary<Val>(I64, 0xac),
  fromU: unary<Val>(I64, 0xad),
} as const;

export function highHalf(value: Val64): Expr {
  return i64.low(i64.shrU(value, 32n));
}

export function joinHalves(high: Val, low: Val): Expr {
  return i64.or(i64.shl(i64.fromU(high), 32n), i64.fromU(low));
}

export const f64 = {
  constant: (value: number): Expr => new Expr(F64, Op.F64_CONST, [], value),
  load: loader(F64, 0x2b),
  eq: binary<Expr>(I32, 0x61),
  ne: binary<Expr>(I32, 0x62),
  lt: binary<Expr>(I32, 0x63),
  gt: binary<Expr>(I32, 0x64),
  le: binary<Expr>(I32, 0x65),
  ge: binary<Expr>(I32, 0x66),
  abs: unary<Expr>(F64, 0x99),
  neg: unary<Expr>(F64, 0x9a),
  ceil: unary<Expr>(F64, 0x9b),
  floor: unary<Expr>(F64, 0x9c),
  trunc: unary<Expr>(F64, 0x9d),
  nearest: unary<Expr>(F64, 0x9e),
  sqrt: unary<Expr>(F64, 0x9f),
  add: binary<Expr>(F64, 0xa0),
  sub: binary<Expr>(F64, 0xa1),
  mul: binary<Expr>(F64, 0xa2),
  div: binary<Expr>(F64, 0xa3),
  copySign: binary<Expr>(F64, 0xa6),
  fromI32: unary<Val>(F64, 0xb7),
  fromI64: unary<Val64>(F64, 0xb9),
  fromU64: unary<Val64>(F64, 0xba),
  fromF32: unary<Expr>(F64, 0xbb),
  fromBits: unary<Val64>(F64, 0xbf),
  bits: unary<Expr>(I64, 0xbd),
  /** These truncate and saturate. */
  toI32: unary<Expr>(I32, 0xfc02),
  toI64: unary<Expr>(I64, 0xfc06),
  toU64: unary<Expr>(I64, 0xfc07),
} as const;

export const f32 = {
  load: loader(F32, 0x2a),
  fromF64: unary<Expr>(F32, 0xb6),
  fromBits: unary<Val>(F32, 0xbe),
  bits: unary<Expr>(I32, 0xbc),
} as const;
