import { Carries, Flag, State } from "../layout.ts";
import type { Code } from "../wasm/code.ts";
import { type Local, select, type Val } from "../wasm/expr.ts";
import {
  add,
  and,
  bit,
  eq,
  eqz,
  leS,
  leU,
  ltS,
  ltU,
  maskOf,
  not,
  or,
  orAll,
  popcnt,
  shl,
  shrU,
  signExtend,
  type Size,
  sub,
  truncate,
  xor,
} from "../wasm/i32.ts";
import { setState, state } from "./state.ts";

/** The two groups of arithmetic flags that the JIT's liveness analysis tells apart. */
export const FlagGroup = { NONE: 0, CARRY: 1, OTHERS: 2, ALL: 3 } as const;

/**
 * An operation whose flags can be worked out later, from `a`, `b` and its result, all zero-extended.
 * For "inc" and "dec", `a` is the carry that they keep; for "given", `a` is CF and `b` is OF.
 */
export type FlagSource = "add" | "sub" | "adc" | "sbb" | "logic" | "inc" | "dec" | "given";

export interface PendingFlags {
  readonly source: FlagSource;
  readonly size: Size;
  readonly a: Val;
  readonly b: Val;
  readonly result: Val;
}

/** Each bit is the carry, or borrow, out of that bit. */
function carryChain(subtracts: boolean, a: Val, b: Val, result: Val): Val {
  return xor(subtracts ? result : a, and(xor(a, b), xor(b, result)));
}

function carriesOf({ source, size, a, b, result }: PendingFlags): Val {
  const top = size * 8 - 1;
  const carryAndOverflow = (carry: Val, overflow: Val): Val =>
    or(shl(carry, 31), shl(xor(carry, overflow), 30));
  switch (source) {
    case "logic":
      return 0;
    case "given":
      return carryAndOverflow(a, b);
    case "inc":
      return or(carryAndOverflow(a, eq(result, 1 << top)), shl(eqz(and(result, 15)), 4));
    case "dec":
      return or(carryAndOverflow(a, eq(result, maskOf(size) >>> 1)), shl(eq(and(result, 15), 15), 4));
    default: {
      const chain = carryChain(source === "sub" || source === "sbb", a, b, result);
      const adjust = and(xor(xor(a, b), result), Carries.ADJUST);
      return or(and(shl(chain, 31 - top), Carries.CARRY | Carries.INNER), adjust);
    }
  }
}

/**
 * The arithmetic flags in generated code. The interpreter writes them to the state at once. The JIT
 * keeps the last operation pending, so that a compare fuses with its branch and dead flags cost nothing.
 */
export class Flags {
  pending: PendingFlags | undefined;
  /** The groups that something may read after the present instruction. */
  liveAfter: number = FlagGroup.ALL;
  readonly #code: Code;
  #holders: readonly [Local, Local, Local] | undefined;

  constructor(code: Code, lazy: boolean) {
    this.#code = code;
    this.#holders = lazy ? [code.local(), code.local(), code.local()] : undefined;
  }

  /** Sets all six flags. The values must have been through `Code.let`, or be cheap. */
  record(source: FlagSource, size: Size, a: Val, b: Val, result: Val): void {
    this.pending = undefined;
    if (this.liveAfter === FlagGroup.NONE) return;
    if (!this.#holders) return this.#write({ source, size, a, b, result });
    const hold = (value: Val, index: number): Val => {
      if (typeof value === "number") return value;
      this.#code.set(this.#holders![index], value);
      return this.#holders![index];
    };
    [a, b] = [hold(a, 0), hold(b, 1)];
    // A comparison's result is hardly ever needed.
    this.pending = {
      source,
      size,
      a,
      b,
      result: source === "sub" ? truncate(sub(a, b), size) : hold(result, 2),
    };
  }

  /** The carry, for an instruction that only passes it on. */
  keptCarry(): Val {
    return this.liveAfter & FlagGroup.CARRY ? this.#code.let(this.carry()) : 0;
  }

  /** Writes pending flags to the state. They stay pending too. */
  materialize(): void {
    if (this.pending) this.#write(this.pending);
  }

  #write(pending: PendingFlags): void {
    setState(this.#code, State.FLAG_CARRIES, carriesOf(pending));
    setState(this.#code, State.FLAG_RESULT, signExtend(pending.result, pending.size));
  }

  /** Runs `body`, which changes some of the flags, or only on some paths, on the flags in the state. */
  inPlace(body: () => void): void {
    if (this.liveAfter !== FlagGroup.NONE) this.materialize();
    const holders = this.#holders;
    this.pending = this.#holders = undefined;
    body();
    this.#holders = holders;
  }

  /** Sets CF and OF (each 0 or 1) and keeps the others. */
  setCarry(carry: Val, overflow?: Val): void {
    if (this.liveAfter === FlagGroup.NONE) return;
    const newCarry = this.#code.let(carry);
    this.inPlace(() => {
      const others = and(state(State.FLAG_CARRIES), ~(Carries.CARRY | Carries.INNER));
      const inner = xor(newCarry, overflow ?? this.overflow());
      setState(this.#code, State.FLAG_CARRIES, orAll(others, shl(newCarry, 31), shl(inner, 30)));
    });
  }

  /** The arithmetic bits of FLAGS. */
  word(): Val {
    const carries = this.#code.let(this.#carries());
    return orAll(
      shrU(carries, 31),
      shl(this.parity(), 2),
      and(carries, Flag.ADJUST),
      shl(this.zero(), 6),
      shl(this.sign(), 7),
      and(shrU(xor(carries, shl(carries, 1)), 20), Flag.OVERFLOW),
    );
  }

  /** Sets all six flags from the bits of FLAGS. */
  setWord(value: Val): void {
    if (this.liveAfter !== FlagGroup.NONE) {
      const word = this.#code.let(value);
      setState(this.#code, State.FLAG_RESULT, select(and(word, Flag.ZERO), 0, 0x100));
      const inner = and(xor(shl(word, 30), shl(word, 19)), Carries.INNER);
      const flips = or(and(shrU(word, 6), Carries.FLIP_SIGN), bit(not(word), 2));
      setState(this.#code, State.FLAG_CARRIES, orAll(shl(word, 31), inner, and(word, Flag.ADJUST), flips));
    }
    this.pending = undefined;
  }

  /** Sets ZF (0 or 1) and keeps the others. */
  setZero(zero: Val): void {
    this.setWord(or(and(this.word(), ~Flag.ZERO), shl(zero, 6)));
  }

  #carries(): Val {
    return this.pending ? carriesOf(this.pending) : state(State.FLAG_CARRIES);
  }

  carry(): Val {
    const pending = this.pending;
    switch (pending?.source) {
      case "sub":
        return ltU(pending.a, pending.b);
      case "add":
        return ltU(pending.result, pending.a);
      case "inc":
      case "dec":
      case "given":
        return pending.a;
      default:
        return shrU(this.#carries(), 31);
    }
  }

  zero(): Val {
    const pending = this.pending;
    if (pending?.source === "sub") return eq(pending.a, pending.b);
    return eqz(pending ? pending.result : state(State.FLAG_RESULT));
  }

  sign(): Val {
    if (this.pending) return shrU(this.pending.result, this.pending.size * 8 - 1);
    return shrU(xor(state(State.FLAG_RESULT), shl(state(State.FLAG_CARRIES), 30)), 31);
  }

  overflow(): Val {
    if (this.pending?.source === "given") return this.pending.b;
    return shrU(add(this.#carries(), Carries.INNER), 31);
  }

  parity(): Val {
    if (this.pending) return bit(not(popcnt(and(this.pending.result, 0xff))), 0);
    return bit(not(xor(popcnt(and(state(State.FLAG_RESULT), 0xff)), state(State.FLAG_CARRIES))), 0);
  }

  adjust(): Val {
    return bit(this.#carries(), 4);
  }

  /** Condition `code` of Jcc, SETcc and CMOVcc, as 0 or 1. */
  condition(code: number): Val {
    const holds = this.#comparison(code >> 1) ?? this.#fromFlags(code >> 1);
    return code & 1 ? eqz(holds) : holds;
  }

  #comparison(pair: number): Val | undefined {
    if (this.pending?.source !== "sub" && this.pending?.source !== "logic") return undefined;
    const { source, size, result } = this.pending;
    const [a, b] = source === "sub" ? [this.pending.a, this.pending.b] : [result, 0];
    if (pair === 3) return leU(a, b);
    if (pair >= 6) return (pair === 6 ? ltS : leS)(signExtend(a, size), signExtend(b, size));
  }

  #fromFlags(pair: number): Val {
    switch (pair) {
      case 0:
        return this.overflow();
      case 1:
        return this.carry();
      case 2:
        return this.zero();
      case 3:
        return or(this.carry(), this.zero());
      case 4:
        return this.sign();
      case 5:
        return this.parity();
      case 6:
        return xor(this.sign(), this.overflow());
      default:
        return or(this.zero(), xor(this.sign(), this.overflow()));
    }
  }
}

/** The groups that condition `code` reads. */
export function groupsOfCondition(code: number): number {
  return code >> 1 === 1 ? FlagGroup.CARRY : code >> 1 === 3 ? FlagGroup.ALL : FlagGroup.OTHERS;
}
