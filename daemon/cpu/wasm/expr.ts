/** The value types, by their WebAssembly codes. */
export const Type = { I32: 0x7f, I64: 0x7e, F32: 0x7d, F64: 0x7c } as const;
export type Type = typeof Type[keyof typeof Type];

/**
 * A value for the generated code: a number is an i32 constant, and a bigint an i64 constant.
 * An expression is evaluated wherever it is used, each time: `Code.let` evaluates one once.
 */
export type Val = number | Expr;
export type Val64 = bigint | Expr;
export type AnyVal = number | bigint | Expr;

export const Op = { CALL: 0x10, SELECT: 0x1b, LOCAL_GET: 0x20, I32_CONST: 0x41, F64_CONST: 0x44 } as const;

/** Something that generated code can call. */
export interface Callee {
  readonly name: string;
  readonly params: readonly Type[];
  readonly results: readonly Type[];
}

export class Expr {
  constructor(
    readonly type: Type,
    /** The opcode, with a prefix in the high byte. */
    readonly op: number,
    readonly args: readonly AnyVal[],
    /** A local's index, a memory offset or a float. */
    readonly immediate = 0,
    readonly callee?: Callee,
  ) {}
}

/** An i32 constant whose value may change until the function is finished. */
export class LateConstant extends Expr {
  constructor(public value: number) {
    super(Type.I32, Op.I32_CONST, []);
  }
}

/** An expression that is a local variable, and so can be assigned. */
export type Local = Expr & { readonly op: typeof Op.LOCAL_GET };

export function typeOf(value: AnyVal): Type {
  return typeof value === "number" ? Type.I32 : typeof value === "bigint" ? Type.I64 : value.type;
}

export function call(callee: Callee, ...args: AnyVal[]): Expr {
  return new Expr(callee.results[0], Op.CALL, args, 0, callee);
}

/** Both values are evaluated. */
export function select<A extends AnyVal, B extends AnyVal>(
  condition: Val,
  ifSet: A,
  ifZero: B,
): A | B | Expr {
  if (typeof condition === "number") return condition ? ifSet : ifZero;
  return new Expr(typeOf(ifSet), Op.SELECT, [ifSet, ifZero, condition]);
}

export function unary<A extends AnyVal>(type: Type, op: number): (a: A) => Expr {
  return (a) => new Expr(type, op, [a]);
}

export function binary<A extends AnyVal>(type: Type, op: number): (a: A, b: A) => Expr {
  return (a, b) => new Expr(type, op, [a, b]);
}

/** A load from `address` plus the constant `offset`. */
export function loader(type: Type, op: number): (address: Val, offset?: number) => Expr {
  return (address, offset = 0) => new Expr(type, op, [address], offset);
}
