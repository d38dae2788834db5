/** 32-bit integer expressions. Constants fold, which is how the JIT specialises an instruction. */
import { binary, Expr, loader, Type, unary, type Val } from "./expr.ts";

type Binary = (a: Val, b: Val) => Val;

/** `identity` is the right-hand constant that changes nothing. */
function folding(op: number, fold: (a: number, b: number) => number | boolean, identity?: number): Binary {
  return (a, b) => {
    if (typeof b === "number") {
      if (typeof a === "number") return +fold(a | 0, b | 0) | 0;
      if ((b | 0) === identity) return a;
    }
    return new Expr(Type.I32, op, [a, b]);
  };
}

/** Puts a constant on the right, where it can be an identity or `absorbing`. */
function commuting(operation: Binary, absorbing?: number): Binary {
  return (a, b) => {
    if (a === absorbing || b === absorbing) return absorbing;
    return typeof a === "number" ? operation(b, a) : operation(a, b);
  };
}

export const add: Binary = commuting(folding(0x6a, (a, b) => a + b, 0));
export const sub: Binary = folding(0x6b, (a, b) => a - b, 0);
export const mul: Binary = commuting(folding(0x6c, Math.imul, 1), 0);
export const and: Binary = commuting(folding(0x71, (a, b) => a & b, -1), 0);
export const or: Binary = commuting(folding(0x72, (a, b) => a | b, 0));
export const xor: Binary = commuting(folding(0x73, (a, b) => a ^ b, 0));
export const shl: Binary = folding(0x74, (a, b) => a << b, 0);
export const shrS: Binary = folding(0x75, (a, b) => a >> b, 0);
export const shrU: Binary = folding(0x76, (a, b) => a >>> b, 0);
export const rotl: Binary = folding(0x77, (a, b) => (a << b) | (a >>> -b), 0);
export const remU: Binary = folding(0x70, (a, b) => (a >>> 0) % (b >>> 0));
export const divS: Binary = binary(Type.I32, 0x6d);
export const divU: Binary = binary(Type.I32, 0x6e);

export const eq: Binary = folding(0x46, (a, b) => a === b);
export const ne: Binary = folding(0x47, (a, b) => a !== b);
export const ltS: Binary = folding(0x48, (a, b) => a < b);
export const ltU: Binary = folding(0x49, (a, b) => a >>> 0 < b >>> 0);
export const gtS: Binary = folding(0x4a, (a, b) => a > b);
export const gtU: Binary = folding(0x4b, (a, b) => a >>> 0 > b >>> 0);
export const leS: Binary = folding(0x4c, (a, b) => a <= b);
export const leU: Binary = folding(0x4d, (a, b) => a >>> 0 <= b >>> 0);
export const geS: Binary = folding(0x4e, (a, b) => a >= b);
export const geU: Binary = folding(0x4f, (a, b) => a >>> 0 >= b >>> 0);

export const clz: (a: Val) => Expr = unary(Type.I32, 0x67);
export const ctz: (a: Val) => Expr = unary(Type.I32, 0x68);
export const popcnt: (a: Val) => Expr = unary(Type.I32, 0x69);

/** Logical not: 1 for zero, else 0. */
export function eqz(a: Val): Val {
  return typeof a === "number" ? +(a === 0) : new Expr(Type.I32, 0x45, [a]);
}

/** Bitwise not. */
export function not(a: Val): Val {
  return xor(a, -1);
}

export function orAll(...values: Val[]): Val {
  return values.reduce((all, value) => or(all, value));
}

/** Bit `index` as 0 or 1. */
export function bit(value: Val, index: Val): Val {
  return index === 31 ? shrU(value, 31) : and(shrU(value, index), 1);
}

/** A size in bytes. */
export type Size = 1 | 2 | 4;

export function maskOf(size: Size): number {
  return size === 4 ? -1 : (1 << size * 8) - 1;
}

export function truncate(value: Val, size: Size): Val {
  return and(value, maskOf(size));
}

export function signExtend(value: Val, size: Size): Val {
  if (size === 4) return value;
  if (typeof value === "number") return value << (32 - size * 8) >> (32 - size * 8);
  return new Expr(Type.I32, size === 1 ? 0xc0 : 0xc1, [value]);
}

/** `bits` where the mask is set, and `old` elsewhere. */
export function merge(old: Val, bits: Val, mask: Val): Val {
  return or(and(old, not(mask)), and(bits, mask));
}

/** A zero-extending load from `address` plus the constant `offset`. */
export function load(size: Size, address: Val, offset = 0): Expr {
  return new Expr(Type.I32, size === 1 ? 0x2d : size === 2 ? 0x2f : 0x28, [address], offset);
}

export const load8S: (address: Val, offset?: number) => Expr = loader(Type.I32, 0x2c);
export const load16S: (address: Val, offset?: number) => Expr = loader(Type.I32, 0x2e);
