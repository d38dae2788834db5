/** The way into native code and back: conversions between the interpreter's form of the state and that code's. */
import { openWindow, pointerOf } from "../access/windows.ts";
import { CONTROL_FLAGS, Cr0, Flag, Seg, SegmentField, segmentField, State } from "../layout.ts";
import { Flags } from "../semantics/flags.ts";
import { updateMode } from "../semantics/segments.ts";
import { segmentState, setSegmentState, setState, state } from "../semantics/state.ts";
import type { Code } from "../wasm/code.ts";
import { select, Type, type Val } from "../wasm/expr.ts";
import { and, eqz, load, not, or, orAll, shl, shrU, truncate } from "../wasm/i32.ts";
import { routine } from "../wasm/module.ts";
import { i64 } from "../wasm/wide.ts";
import { Field, Record, RECORDS, Window, windowOf } from "./layout.ts";

const KEPT_APART = Flag.INTERRUPT | Flag.DIRECTION, OVERFLOW_BIT = Math.log2(Flag.OVERFLOW);
const SEGMENTS = Object.values(Seg);

function copy(code: Code, bytes: number, to: number, from: number, fromOffset: Val = 0): void {
  for (let at = 0; at < bytes; at += 8) code.storeValue(0, i64.load(fromOffset, from + at), to + at);
}

function splitFlags(code: Code): void {
  const arithmetic = code.let(new Flags(code, false).word()), all = code.let(state(State.FLAG_CONTROL));
  const control = code.let(and(all, ~KEPT_APART)), requesting = code.let(state(State.INTERRUPT_LINE));
  const guarded = code.let(and(CONTROL_FLAGS & ~KEPT_APART, select(state(State.PROTECTED), ~Flag.IOPL, -1)));
  setState(code, Field.FLAGS, or(shl(truncate(arithmetic, 1), 8), shrU(arithmetic, OVERFLOW_BIT)));
  setState(code, Field.INTERRUPTS, and(all, Flag.INTERRUPT));
  setState(code, Field.DIRECTION, select(and(all, Flag.DIRECTION), -1, 1));
  setState(code, Field.NO_REQUEST, eqz(requesting));
  setState(code, Field.NO_ALIGNMENT, and(not(all), Flag.ALIGNMENT));
  setState(code, Field.GUARDED_FLAGS, or(guarded, select(requesting, Flag.INTERRUPT, 0)));
  setState(code, Field.GUARDED_VALUES, and(control, guarded));
  setState(code, Field.SHOWN_FLAGS, or(control, select(state(State.VIRTUAL), Flag.IOPL, 0)));
}

function joinFlags(code: Code): void {
  const ax = code.let(state(Field.FLAGS)), direction = and(state(Field.DIRECTION), Flag.DIRECTION);
  new Flags(code, false).setWord(or(truncate(shrU(ax, 8), 1), shl(and(ax, 1), OVERFLOW_BIT)));
  const control = and(state(State.FLAG_CONTROL), ~KEPT_APART);
  setState(code, State.FLAG_CONTROL, orAll(control, state(Field.INTERRUPTS), direction));
}

/** (whether the context is `WRAPPING`). It changes nothing that the interpreter sees. */
export const beginNative = routine("beginNative", [Type.I32], [], (code, wrapping) => {
  splitFlags(code);
  const fpuIsAbsent = and(state(State.CR0), Cr0.EMULATE | Cr0.TASK_SWITCHED);
  setState(code, Field.FPU_READY, select(fpuIsAbsent, 0, state(State.FPU_AWAY)));
  code.if(state(State.PROTECTED), () => {
    for (const segment of SEGMENTS) code.call(openWindow, segment, wrapping);
    // Native code reads CS's window from its record, and the first record stands for no selector.
    copy(code, Window.SIZE, RECORDS + Record.WINDOW, windowOf(Seg.CS));
  }, () => {
    for (const segment of SEGMENTS) {
      code.storeValue(0, pointerOf(segment), windowOf(segment) + Window.POINTER);
      setState(code, windowOf(segment) + Window.SELECTOR, segmentState(segment, SegmentField.SELECTOR));
    }
  });
});

export const endNative = routine("endNative", [], [], (code) => {
  joinFlags(code);
  code.if(state(State.PROTECTED), () => {
    const records = SEGMENTS.map((segment) => code.let(state(windowOf(segment) + Window.RECORD)));
    records.forEach((record, segment) =>
      code.if(record, () => copy(code, Record.WINDOW, segmentField(segment, 0), RECORDS, record))
    );
    code.if(orAll(...records), () => code.call(updateMode));
  }, () => {
    for (const segment of SEGMENTS) {
      const selector = code.let(load(4, 0, windowOf(segment) + Window.SELECTOR));
      setSegmentState(code, segment, SegmentField.SELECTOR, selector);
      setSegmentState(code, segment, SegmentField.BASE, shl(selector, 4));
    }
  });
});
