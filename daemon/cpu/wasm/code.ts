import { Bytes } from "./bytes.ts";
import {
  type AnyVal,
  type Callee,
  Expr,
  type LateConstant,
  type Local,
  Op,
  Type,
  typeOf,
  type Val,
} from "./expr.ts";
import type { Size } from "./i32.ts";

/** A branch target: the end of a block or the start of a loop. */
export interface Label {
  readonly depth: number;
}

/** What a function's code needs of its module. */
export interface Linker {
  functionIndex(callee: Callee): number;
  typeIndex(callee: Callee): number;
}

const FIRST_LOAD = 0x28, LAST_LOAD = 0x35, EMPTY_BLOCK = 0x40, END = 0x0b;
const NO_ARGS: readonly AnyVal[] = [];

/** The statements of one WebAssembly function. A constant condition leaves no code behind. */
export class Code {
  readonly params: readonly Local[];
  readonly #linker: Linker;
  #out = new Bytes();
  readonly #locals: Local[] = [];
  /** The offsets of the branches that are rarely taken. */
  #rareBranches: number[] = [];
  #lateConstants: [offset: number, constant: LateConstant][] = [];
  #depth = 0;
  readonly #freeTemporaries: Local[][] = [[], [], [], []];
  readonly #usedTemporaries: Local[] = [];

  constructor(linker: Linker, params: readonly Type[]) {
    this.#linker = linker;
    this.params = params.map((type) => this.local(type));
  }

  /** How many blocks are open. */
  get depth(): number {
    return this.#depth;
  }

  /** A variable for the whole function; it starts as zero. */
  local(type: Type = Type.I32): Local {
    const local = new Expr(type, Op.LOCAL_GET, NO_ARGS, this.#locals.length) as Local;
    this.#locals.push(local);
    return local;
  }

  /** A variable that lasts to the end of the enclosing `scope`. */
  variable(initial: AnyVal): Local {
    const local = this.#temporary(typeOf(initial));
    this.set(local, initial);
    return local;
  }

  /** Evaluates an expression here, once. */
  let<V extends AnyVal>(value: V): V | Expr {
    return typeof value === "object" ? this.variable(value) : value;
  }

  /** Calls a function with several results. */
  letAll(call: Expr): Local[] {
    this.#push(call);
    const locals = call.callee!.results.map((type) => this.#temporary(type));
    for (const local of locals.toReversed()) this.#op(0x21, local.immediate);
    return locals;
  }

  #temporary(type: Type): Local {
    const local = this.#freeTemporaries[Type.I32 - type].pop() ?? this.local(type);
    this.#usedTemporaries.push(local);
    return local;
  }

  /** Frees the temporaries of `body` afterwards: V8's baseline compiler pays for every local at every branch. */
  scope(body: () => void): void {
    const used = this.#usedTemporaries, before = used.length;
    body();
    while (used.length > before) {
      const local = used.pop()!;
      this.#freeTemporaries[Type.I32 - local.type].push(local);
    }
  }

  set(local: Local, value: AnyVal): void {
    this.#push(value);
    this.#op(0x21, local.immediate);
  }

  /** Stores the low bytes of an i32 at `address` plus the constant `offset`. */
  store(size: Size, address: Val, value: Val, offset = 0): void {
    this.#store(size === 1 ? 0x3a : size === 2 ? 0x3b : 0x36, address, value, offset);
  }

  /** Stores a whole value of any type. */
  storeValue(address: Val, value: AnyVal, offset = 0): void {
    this.#store(0x36 + Type.I32 - typeOf(value), address, value, offset);
  }

  #store(op: number, address: Val, value: AnyVal, offset: number): void {
    this.#push(address);
    this.#push(value);
    this.#op(op, 0);
    this.#out.unsigned(offset);
  }

  copyMemory(to: Val, from: Val, length: Val): void {
    for (const value of [to, from, length]) this.#push(value);
    this.#out.append([0xfc, 0x0a, 0, 0]);
  }

  fillMemory(to: Val, byte: Val, length: Val): void {
    for (const value of [to, byte, length]) this.#push(value);
    this.#out.append([0xfc, 0x0b, 0]);
  }

  /** Calls a function and drops its results. */
  call(callee: Callee, ...args: AnyVal[]): void {
    for (const arg of args) this.#push(arg);
    this.#op(Op.CALL, this.#linker.functionIndex(callee));
    for (let i = 0; i < callee.results.length; i++) this.#out.byte(0x1a);
  }

  /** Calls entry `index` of a table; `signature` has no results, unless this is a tail call. */
  callIndirect(table: number, signature: Callee, index: Val, args: readonly AnyVal[], tail = false): void {
    for (const arg of args) this.#push(arg);
    this.#push(index);
    this.#op(tail ? 0x13 : 0x11, this.#linker.typeIndex(signature));
    this.#out.unsigned(table);
  }

  return(...values: AnyVal[]): void {
    for (const value of values) this.#push(value);
    this.#out.byte(0x0f);
  }

  unreachable(): void {
    this.#out.byte(0x00);
  }

  if(condition: Val, then: () => void, otherwise?: () => void): void {
    this.#if(condition, then, otherwise, false);
  }

  /** An `if` whose first arm V8 moves out of the way. */
  ifRarely(condition: Val, then: () => void, otherwise?: () => void): void {
    this.#if(condition, then, otherwise, true);
  }

  #if(condition: Val, then: () => void, otherwise: (() => void) | undefined, rare: boolean): void {
    if (typeof condition === "number") return condition ? then() : otherwise?.();
    this.#push(condition);
    if (rare) this.#rareBranches.push(this.#out.length);
    this.#open(0x04);
    then();
    if (otherwise) {
      this.#out.byte(0x05);
      otherwise();
    }
    this.end();
  }

  block(body: (end: Label) => void): void {
    body(this.openBlock());
    this.end();
  }

  /** The body runs again only through a branch to `start`. */
  loop(body: (start: Label) => void): void {
    body(this.#open(0x03));
    this.end();
  }

  /** `condition` is evaluated before each turn. */
  while(condition: Val, body: () => void): void {
    this.loop((start) =>
      this.if(condition, () => {
        body();
        this.br(start);
      })
    );
  }

  /** For blocks that do not nest as callbacks do; `end` closes the innermost. */
  openBlock(): Label {
    return this.#open(0x02);
  }

  #open(op: number): Label {
    this.#op(op, EMPTY_BLOCK);
    return { depth: ++this.#depth };
  }

  end(): void {
    this.#out.byte(END);
    this.#depth--;
  }

  br(label: Label): void {
    this.#op(0x0c, this.#depth - label.depth);
  }

  brIf(condition: Val, label: Label): void {
    if (typeof condition === "number") return condition ? this.br(label) : undefined;
    this.#push(condition);
    this.#op(0x0d, this.#depth - label.depth);
  }

  brTable(index: Val, labels: readonly Label[], otherwise: Label): void {
    this.#push(index);
    this.#op(0x0e, labels.length);
    for (const label of labels) this.#out.unsigned(this.#depth - label.depth);
    this.#out.unsigned(this.#depth - otherwise.depth);
  }

  /** Runs one of `cases`, or none. A function that stands at several indices is emitted once. */
  switch(index: Val, cases: readonly ((() => void) | undefined)[]): void {
    if (typeof index === "number") return cases[index]?.();
    this.block((end) => {
      const bodies = [...new Set(cases)].filter((body) => body !== undefined);
      const labels = new Map(bodies.toReversed().map((body) => [body, this.openBlock()]));
      this.brTable(index, Array.from(cases, (body) => body ? labels.get(body)! : end), end);
      for (const body of bodies) {
        this.end();
        this.scope(body);
        this.br(end);
      }
    });
  }

  /** Puts statements in front of all the others. */
  prepend(body: () => void): void {
    this.#settleConstants();
    const rest = this.#out, restBranches = this.#rareBranches;
    this.#out = new Bytes();
    this.#rareBranches = [];
    body();
    for (const offset of restBranches) this.#rareBranches.push(offset + this.#out.length);
    this.#out.append(rest.view());
  }

  /** The function's body, and the offsets in it of the rare branches. */
  finish(): { body: Uint8Array; rareBranches: number[] } {
    this.#settleConstants();
    const body = new Bytes();
    const locals = this.#locals.slice(this.params.length);
    body.unsigned(locals.length);
    for (const local of locals) {
      body.byte(1);
      body.byte(local.type);
    }
    const rareBranches = this.#rareBranches.map((offset) => offset + body.length);
    body.append(this.#out.view());
    body.byte(END);
    return { body: body.view(), rareBranches };
  }

  #settleConstants(): void {
    for (const [offset, { value }] of this.#lateConstants) this.#out.patchSigned(offset, value);
    this.#lateConstants = [];
  }

  #op(op: number, immediate: number): void {
    this.#out.byte(op);
    this.#out.unsigned(immediate);
  }

  #push(value: AnyVal): void {
    const out = this.#out;
    if (typeof value === "number") {
      out.byte(0x41);
      return out.signed(value);
    }
    if (typeof value === "bigint") {
      out.byte(0x42);
      return out.signed64(value);
    }
    const { op, args } = value;
    if (op === Op.LOCAL_GET) return this.#op(op, value.immediate);
    for (let i = 0; i < args.length; i++) this.#push(args[i]);
    if (op > 0xff) out.byte(op >> 8);
    out.byte(op);
    if (op >= FIRST_LOAD && op <= LAST_LOAD) this.#op(0, value.immediate);
    else if (op === Op.CALL) out.unsigned(this.#linker.functionIndex(value.callee!));
    else if (op === Op.I32_CONST) this.#lateConstants.push([out.reserveSigned(), value as LateConstant]);
    else if (op === Op.F64_CONST) out.append(new Uint8Array(Float64Array.of(value.immediate).buffer));
  }
}
