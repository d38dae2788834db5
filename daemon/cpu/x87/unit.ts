/**
 * What an instruction's exact meaning is written against. `FullUnit` makes of it a routine that deals with
 * every case; `InlineUnit` makes compiled code, which leaves stack faults and unmasked exceptions to that routine.
 */
import { State } from "../layout.ts";
import { setState, state } from "../semantics/state.ts";
import type { Code } from "../wasm/code.ts";
import { call, select, Type, type Val, type Val64 } from "../wasm/expr.ts";
import { and, eqz, load, ltU, not, or, shl, sub } from "../wasm/i32.ts";
import { routine } from "../wasm/module.ts";
import { f64, i64 } from "../wasm/wide.ts";
import {
  evaluate,
  type Extended,
  give,
  giveIf,
  indefinite,
  isNormal,
  isZero,
  VALUE,
  Variable,
} from "./extended.ts";
import { Format, widen } from "./formats.ts";
import { RegisterStack } from "./register_stack.ts";
import { nearestIsAbove } from "./rounding.ts";
import type { Shortcut } from "./shortcuts.ts";
import { BIAS, Fpu, Head, Slot, STACK_OVERFLOW, STACK_UNDERFLOW, Status } from "./state.ts";

const { I32, I64 } = Type;

/** The exceptions that, unmasked, keep an instruction from having any result. */
export const BEFORE_RESULT = Status.INVALID | Status.DENORMAL | Status.ZERO_DIVIDE;

export interface Unit {
  readonly code: Code;
  readonly stack: RegisterStack;
  /** An empty register gives the indefinite NaN, with the flags of a stack underflow. */
  read(index: Val): Extended;
  write(index: Val, value: Extended): void;
  /** What `general` gives. Compiled code tries the shortcut first. */
  compute(general: () => Extended, shortcut: Shortcut | undefined): Extended;
  /** `value`, or the indefinite NaN with the flags of a stack overflow if a push finds no room. */
  pushable(value: Extended): Extended;
  /**
   * Puts `flags` in the status word, in place of the `replaced` condition bits. An unmasked exception among
   * `fatal` ends the instruction here.
   */
  signal(flags: Val, replaced?: number, fatal?: number): void;
  /** Hands over what the instruction stores in memory or in EFLAGS. In compiled code it may yet leave. */
  output(low: Val64, high: Val): void;
}

export function unmasked(flags: Val): Val {
  return and(and(flags, not(state(Fpu.CONTROL))), Status.EXCEPTIONS);
}

/** Sets the status word, with ES and B as its exception flags and the masks have them. */
export const setStatus = routine("fpuSetStatus", [I32], [], (code, status) => {
  const others = and(status, ~Status.PENDING);
  code.if(unmasked(status), () => setState(code, Fpu.STATUS, or(others, Status.PENDING)), () => {
    setState(code, Fpu.STATUS, others);
    setState(code, State.IGNORE_FPU_ERROR, 0);
  });
});

export const readSlot = routine("fpuReadSlot", [I32], VALUE, (code, slot) => {
  const head = code.let(load(4, slot, Fpu.SLOTS + Slot.HEAD));
  code.if(and(head, Head.PLAIN), () => {
    give(code, {
      ...widen(code, Format.F64, code.let(i64.load(slot, Fpu.SLOTS + Slot.DOUBLE)), 0),
      flags: 0,
    });
  });
  code.return(i64.load(slot, Fpu.SLOTS + Slot.SIGNIFICAND), and(head, 0xffff));
});

const readOperand = routine("fpuReadOperand", [I32], VALUE, (code, slot) => {
  giveIf(code, load(1, slot, Fpu.SLOTS + Slot.VACANCY), indefinite(STACK_UNDERFLOW));
  give(code, evaluate(code, readSlot, slot));
});

function storeExtended(code: Code, slot: Val, significand: Val64, head: Val): void {
  code.storeValue(slot, significand, Fpu.SLOTS + Slot.SIGNIFICAND);
  code.store(4, slot, head, Fpu.SLOTS + Slot.HEAD);
}

/** Writes a register for either mode. */
export const writeSlot = routine("fpuWriteSlot", [I32, ...VALUE], [], (code, slot, significand, head) => {
  storeExtended(code, slot, significand, head);
  const below = code.let(sub(and(head, Head.EXPONENT), BIAS - 1022));
  const whole = i64.shrU(significand, 11n);
  const rounded = i64.add(whole, i64.fromU(nearestIsAbove(whole, i64.shl(significand, 53n))));
  const normal = i64.add(i64.shl(i64.fromU(below), 52n), rounded);

  const other = select(isZero(significand, head), 0n, f64.bits(f64.constant(NaN)));
  const magnitude = select(and(isNormal(significand, head), ltU(below, 2045)), normal, other);
  const sign = i64.shl(i64.fromU(and(head, Head.SIGN)), 48n);
  code.storeValue(slot, i64.or(sign, magnitude), Fpu.SLOTS + Slot.DOUBLE);
});

/** Gives 1 if the instruction must end. */
const signal = routine("fpuSignal", [I32, I32, I32], [I32], (code, flags, replaced, fatal) => {
  const ends = code.let(and(unmasked(flags), fatal));
  code.ifRarely(and(ends, BEFORE_RESULT), () => {
    // These are found first: nothing has been computed, so nothing was rounded.
    const rounding = Status.OVERFLOW | Status.UNDERFLOW | Status.INEXACT;
    code.set(flags, and(flags, select(and(flags, Status.STACK_FAULT), ~rounding, ~(rounding | Status.C1))));
  });
  // C1 tells a stack overflow from an underflow.
  const cleared = or(replaced, select(and(flags, Status.STACK_FAULT), Status.C1, 0));
  code.call(setStatus, or(and(state(Fpu.STATUS), not(cleared)), flags));
  code.return(ends);
});

/** For a routine that returns 1 if its instruction had a result, and then leaves any in `Fpu.OUTPUT`. */
export class FullUnit implements Unit {
  readonly stack: RegisterStack;

  constructor(readonly code: Code) {
    this.stack = new RegisterStack(code).begin();
  }

  read(index: Val): Extended {
    return evaluate(this.code, readOperand, this.stack.slot(index));
  }

  write(index: Val, { significand, head }: Extended): void {
    this.code.call(writeSlot, this.stack.slot(index), significand, head);
  }

  compute(general: () => Extended): Extended {
    return general();
  }

  pushable(value: Extended): Extended {
    const pushed = new Variable(this.code, value);
    const overflows = eqz(or(this.stack.isEmpty(-1), and(value.flags, Status.STACK_FAULT)));
    this.code.if(overflows, () => pushed.set(indefinite(STACK_OVERFLOW)));
    return pushed;
  }

  signal(flags: Val, replaced: number = Status.C1, fatal = BEFORE_RESULT): void {
    this.code.if(call(signal, flags, replaced, fatal), () => this.code.return(0));
  }

  output(low: Val64, high: Val): void {
    this.code.storeValue(0, low, Fpu.OUTPUT);
    this.code.store(2, 0, high, Fpu.OUTPUT + 8);
  }
}

/** What inline code needs of the instruction and the block around it. */
export interface Surroundings {
  readonly stack: RegisterStack;
  /** Leaves the whole instruction to the interpreter. Nothing may have changed yet. */
  giveUpIf(condition: Val): void;
  output(low: Val64, high: Val): void;
}

/** Makes sure that ST(`index`) is empty, or that it is not. */
export function expectTag(around: Surroundings, index: number, empty: boolean): void {
  const { stack } = around, facts = stack.facts(index);
  if (facts.empty !== empty) around.giveUpIf(empty ? eqz(stack.isEmpty(index)) : stack.isEmpty(index));
  facts.empty = empty;
}

export class InlineUnit implements Unit {
  readonly code: Code;
  readonly stack: RegisterStack;
  /** The instruction's flags are known to hold no unmasked exception. */
  #checked = false;

  constructor(readonly around: Surroundings, readonly fast: boolean) {
    this.stack = around.stack;
    this.code = around.stack.code;
  }

  read(index: number): Extended {
    const { code, stack } = this;
    expectTag(this.around, index, false);
    if (this.fast) return { ...evaluate(code, readSlot, stack.slot(index)), flags: 0 };
    if (!stack.facts(index).held) {
      this.#hold(index, i64.load(stack.slot(index), Fpu.SLOTS + Slot.SIGNIFICAND), stack.head(index));
    }
    return {
      significand: code.let(stack.holder(index, I64)),
      head: code.let(stack.holder(index, I32)),
      flags: 0,
    };
  }

  write(index: number, { significand, head }: Extended): void {
    const { code, stack } = this;
    if (this.fast) {
      code.call(writeSlot, stack.slot(index), significand, head);
      return stack.learn(index, { empty: false });
    }
    this.#hold(index, significand, head);
    storeExtended(code, stack.slot(index), stack.holder(index, I64), stack.holder(index, I32));
  }

  #hold(index: number, significand: Val64, head: Val): void {
    this.code.set(this.stack.holder(index, I64), significand);
    this.code.set(this.stack.holder(index, I32), head);
    this.stack.learn(index, { empty: false, held: true });
  }

  compute(general: () => Extended, shortcut: Shortcut | undefined): Extended {
    if (!shortcut) return general();
    const { code } = this, result = new Variable(code);
    code.block((done) => {
      code.block((miss) => {
        result.set(shortcut(code, (condition) => code.ifRarely(condition, () => code.br(miss))));
        code.br(done);
      });
      result.set(general());
      this.around.giveUpIf(unmasked(result.flags));
    });
    this.#checked = true;
    return result;
  }

  pushable(value: Extended): Extended {
    expectTag(this.around, -1, true);
    return value;
  }

  signal(flags: Val, replaced: number = Status.C1): void {
    if (flags === 0 && replaced === Status.C1 && this.stack.c1IsClear) return;
    if (!this.#checked) this.around.giveUpIf(unmasked(flags));
    setState(this.code, Fpu.STATUS, or(and(state(Fpu.STATUS), ~replaced), flags));
    this.stack.c1IsClear = flags === 0 && (replaced & Status.C1) !== 0;
  }

  output(low: Val64, high: Val): void {
    this.around.output(low, high);
  }
}

export function statusWord(): Val {
  return or(state(Fpu.STATUS), shl(state(Fpu.TOP), 6));
}
