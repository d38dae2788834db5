/** Joins an action to an instruction: the checks before it, its memory operand, and the choice of tier. */
import { Cr0, Exception, GUEST, Mode, Seg, SegmentField, State, Stop } from "../layout.ts";
import { callouts } from "../semantics/callouts.ts";
import type { Access, Context } from "../semantics/context.ts";
import type { Address } from "../semantics/operands.ts";
import { segmentState, setState, state } from "../semantics/state.ts";
import type { Code } from "../wasm/code.ts";
import { call, Type, type Val, type Val64 } from "../wasm/expr.ts";
import { add, and, eq, eqz, load, truncate } from "../wasm/i32.ts";
import { routine } from "../wasm/module.ts";
import { highHalf, i64, joinHalves } from "../wasm/wide.ts";
import { type Action, decodeArguments, encodeVariant, type Variant } from "./action.ts";
import { Doubles, SHORT_FORMATS } from "./doubles.ts";
import { FORMAT_BYTES } from "./formats.ts";
import { RegisterStack } from "./register_stack.ts";
import { Fpu, Status } from "./state.ts";
import { InlineUnit } from "./unit.ts";

const { I32 } = Type;

/** The keys in `Context.known`. */
const Known = {
  PRESENT: "fpu is present",
  NO_ERROR: "fpu has no error",
  STACK: "fpu stack",
  CODE_SEGMENT: "fpu code segment",
} as const;

function once(x: Context, key: string, establish: () => void): void {
  if (!x.known.has(key)) establish();
  x.known.set(key, 1);
}

/** After a routine has changed the state. */
export function forgetState(x: Context): void {
  for (const key of [Known.NO_ERROR, Known.STACK, Known.CODE_SEGMENT]) x.known.delete(key);
}

export function isCompiled(x: Context): boolean {
  return typeof x.inMode(Mode.FAST_FPU) === "number";
}

/** Compiled code runs only while the registers are here. */
function recallFpu(x: Context): void {
  if (!isCompiled(x)) x.code.ifRarely(state(State.FPU_AWAY), () => x.code.call(callouts.recallFpu));
}

export function requireFpu(x: Context): void {
  recallFpu(x);
  const absent = and(state(State.CR0), Cr0.EMULATE | Cr0.TASK_SWITCHED);
  once(x, Known.PRESENT, () => x.raiseIf(absent, Exception.NO_FPU));
}

export function reportError(x: Context): void {
  once(x, Known.NO_ERROR, () =>
    x.code.ifRarely(and(state(Fpu.STATUS), Status.PENDING), () => {
      x.stopBeforeIf(eqz(state(State.IGNORE_FPU_ERROR)), Stop.FPU_ERROR);
    }));
}

export function wait(x: Context): void {
  recallFpu(x);
  const both = Cr0.MONITOR | Cr0.TASK_SWITCHED;
  if (!x.known.has(Known.PRESENT)) x.raiseIf(eq(and(state(State.CR0), both), both), Exception.NO_FPU);
  reportError(x);
}

function noteCodeSegment(code: Code): void {
  setState(code, Fpu.CODE_SELECTOR, segmentState(Seg.CS, SegmentField.SELECTOR));
  setState(code, Fpu.CODE_BASE, segmentState(Seg.CS, SegmentField.BASE));
}

function noteData(code: Code, segment: Val, offset: Val): void {
  setState(code, Fpu.DATA_SELECTOR, segmentState(segment, SegmentField.SELECTOR));
  setState(code, Fpu.DATA_OFFSET, offset);
}

const noteCodeRoutine = routine("fpuNoteCode", [I32], [], (code, ip) => {
  noteCodeSegment(code);
  setState(code, Fpu.CODE_OFFSET, ip);
});
const noteDataRoutine = routine("fpuNoteData", [I32, I32], [], noteData);

/** Records the instruction and its operand for an exception handler. */
export function notePointers(x: Context, address?: Address): void {
  if (isCompiled(x)) {
    once(x, Known.CODE_SEGMENT, () => noteCodeSegment(x.code));
    setState(x.code, Fpu.CODE_OFFSET, x.ip);
    if (address) noteData(x.code, address.segment, address.offset);
  } else {
    x.code.call(noteCodeRoutine, x.ip);
    if (address) x.code.call(noteDataRoutine, address.segment, address.offset);
  }
}

/** A memory operand whose checks are done. */
class Memory {
  readonly #at: Val;

  constructor(readonly x: Context, { segment, offset }: Address, readonly length: number, access: Access) {
    const small = length === 2 || length === 4;
    this.#at = small && isCompiled(x)
      ? x.locate(segment, offset, length, access)
      : x.code.let(x.locateBlock(segment, offset, length, access));
  }

  /** Programs copy to and from video memory with the FPU, so devices must see wide accesses, in pieces. */
  read(): [low: Val64, high: Val] {
    const { x, length } = this, at = this.#at;
    if (length === 2 || length === 4) return [x.code.let(i64.fromU(x.loadAt(at, length))), 0];
    if (x.inMode(Mode.GENERAL) === 0) {
      return [x.code.let(i64.load(at, GUEST)), length > 8 ? x.code.let(load(2, at, GUEST + 8)) : 0];
    }
    const first = x.loadAt(at, 4), second = x.loadAt(add(at, 4), 4);
    return [x.code.let(joinHalves(second, first)), length > 8 ? x.loadAt(add(at, 8), 2) : 0];
  }

  write(low: Val64, high: Val): void {
    const { x, length } = this, at = this.#at;
    if (length === 2 || length === 4) {
      return x.storeAt(at, length, x.code.let(truncate(i64.low(low), length)));
    }
    // Compiled code has already left if a device is there.
    if (isCompiled(x)) {
      x.code.storeValue(at, low, GUEST);
      if (length > 8) x.code.store(2, at, high, GUEST + 8);
      return;
    }
    x.storeAt(at, 4, i64.low(low));
    x.storeAt(add(at, 4), 4, highHalf(low));
    if (length > 8) x.storeAt(add(at, 8), 2, high);
  }
}

export interface Instruction extends Variant {
  readonly index?: Val;
  readonly bits?: Val64;
  readonly source?: Address;
  readonly destination?: Address;
  /** Takes the action's output, if that is not for memory. It comes even with an unmasked exception. */
  readonly receive?: (output: Val64) => void;
}

const stacks = new WeakMap<Code, RegisterStack>();

function stackOf(x: Context): RegisterStack {
  const stack = stacks.get(x.code) ?? new RegisterStack(x.code);
  stacks.set(x.code, stack);
  once(x, Known.STACK, () => stack.begin());
  return stack;
}

/** Emits an instruction that waits, and is not a control instruction. */
export function perform(x: Context, action: Action, instruction: Instruction): void {
  const { source, destination, receive, format = 0 } = instruction;
  requireFpu(x);
  reportError(x);
  const address = source ?? destination;
  const memory = address && new Memory(x, address, FORMAT_BYTES[format], source ? "read" : "write");
  const [bits, index] = source ? memory!.read() : [instruction.bits ?? 0n, instruction.index ?? 0];
  const variant = encodeVariant(instruction);
  const fast = x.inMode(Mode.FAST_FPU) !== 0;
  const quick = fast && (!format || SHORT_FORMATS.includes(format)) ? action.quick : undefined;

  if (!isCompiled(x) || (action.called && !quick)) {
    notePointers(x, address);
    const completes = x.code.let(call(action.routine, variant, index, bits));
    const output = i64.load(0, Fpu.OUTPUT);
    if (destination) x.code.if(completes, () => memory!.write(output, load(2, 0, Fpu.OUTPUT + 8)));
    receive?.(output);
    return forgetState(x);
  }
  const around = {
    stack: stackOf(x),
    giveUpIf: (condition: Val) => x.interpretIf(condition),
    output: receive ?? ((low: Val64, high: Val) => memory!.write(low, high)),
  };
  const args = decodeArguments(variant, index, bits);
  if (quick) return quick(new Doubles(around, true), args);
  action.exact(new InlineUnit(around, fast), args);
  if (!fast) notePointers(x, address);
}
