import { Attention, segmentField, State } from "../layout.ts";
import type { Code } from "../wasm/code.ts";
import type { Expr, Val } from "../wasm/expr.ts";
import { load, or, shl } from "../wasm/i32.ts";

/** A field of `State`. */
export function state(field: number): Expr {
  return load(4, 0, field);
}

export function setState(code: Code, field: number, value: Val): void {
  code.store(4, 0, value, field);
}

export function setStateBits(code: Code, field: number, bits: Val): void {
  setState(code, field, or(state(field), bits));
}

/** A `SegmentField` of a segment register. */
export function segmentState(segment: Val, field: number): Expr {
  return load(4, shl(segment, 5), segmentField(0, field));
}

export function setSegmentState(code: Code, segment: Val, field: number, value: Val): void {
  code.store(4, shl(segment, 5), value, segmentField(0, field));
}

/** Has the run loop return before the next instruction. */
export function requestStop(code: Code, reason: number, detail: Val): void {
  setState(code, State.STOP, reason);
  setState(code, State.STOP_DETAIL, detail);
  setStateBits(code, State.ATTENTION, Attention.STOP);
}
