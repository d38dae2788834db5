/** The interpreter's checks. Each gives a linear address. */
import { Exception, Mode, Seg, SegmentField, State } from "../layout.ts";
import { callouts } from "../semantics/callouts.ts";
import type { Access, Context } from "../semantics/context.ts";
import { segmentState, setState, state } from "../semantics/state.ts";
import type { Code } from "../wasm/code.ts";
import type { Val } from "../wasm/expr.ts";
import { add, and, eqz, geU, gtU, ltU, type Size, sub, truncate } from "../wasm/i32.ts";
import { routine } from "../wasm/module.ts";
import { checkAccess, checkLinear } from "./segments.ts";

export function spanField(access: Access): number {
  return access === "write" ? SegmentField.WRITE_SPAN : SegmentField.READ_SPAN;
}

function linear(code: Code, segment: Val, offset: Val): Val {
  return code.let(and(add(segmentState(segment, SegmentField.BASE), offset), state(State.A20_MASK)));
}

export function locate(code: Code, segment: Val, offset: Val, size: Size, access: Access): Val {
  const register = code.let(segment), fromLow = sub(offset, segmentState(register, SegmentField.LOW));
  code.ifRarely(geU(fromLow, segmentState(register, spanField(access))), () => {
    code.call(checkAccess, register, offset, size, +(access === "write"));
  });
  return linear(code, register, offset);
}

export function locateBlock(code: Code, segment: Val, offset: Val, length: number, access: Access): Val {
  code.call(checkAccess, segment, offset, length, +(access === "write"));
  return linear(code, segment, offset);
}

/** For the express loops, where A20 is on, no segment expands down, and a real-mode offset has 16 bits. */
export function locateOrGiveUp(x: Context, segment: Val, offset: Val, size: Size, access: Access): Val {
  const register = x.code.let(segment);
  if (x.inMode(Mode.PROTECTED)) x.interpretIf(geU(offset, segmentState(register, spanField(access))));
  else if (size > 1) x.interpretIf(gtU(offset, 0x1_0000 - size));
  return x.code.let(add(segmentState(register, SegmentField.BASE), offset));
}

function isPastLimit(ip: Val): Val {
  return gtU(ip, segmentState(Seg.CS, SegmentField.LIMIT));
}

/** 16-bit code that runs off the end of a whole 64 KiB goes on at the start. */
function wraps(ip: Val): Val {
  const isWhole = geU(segmentState(Seg.CS, SegmentField.LIMIT), 0xffff);
  return and(and(eqz(and(state(State.MODE), Mode.CODE_32)), isWhole), ltU(sub(ip, 0x10000), 16));
}

/** Wraps IP ahead of the fetch that would, so that a trace shows the instruction that runs. */
export const wrapIp = routine("wrapIp", [], [], (code) => {
  const ip = code.let(state(State.EIP));
  code.if(and(isPastLimit(ip), wraps(ip)), () => setState(code, State.EIP, truncate(ip, 2)));
});

/** EIP, checked against CS's limit, and its linear address. */
export function locateCode(code: Code): [ip: Val, pc: Val] {
  const ip = code.variable(state(State.EIP));
  code.ifRarely(isPastLimit(ip), () => {
    code.if(eqz(wraps(ip)), () => code.call(callouts.raise, Exception.PROTECTION, 0));
    code.set(ip, truncate(ip, 2));
    setState(code, State.EIP, ip);
  });
  const pc = code.let(and(add(segmentState(Seg.CS, SegmentField.BASE), ip), state(State.A20_MASK)));
  checkLinear(code, pc, 16);
  return [ip, pc];
}
