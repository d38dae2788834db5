/** The instructions for the parts of FLAGS that are not in the host's. */
import { moveStack, stackTop } from "../../access/native.ts";
import { Flag, State } from "../../layout.ts";
import { type Address, RCX } from "../assembler.ts";
import type { Emitter } from "../emitter.ts";
import { at, Field, HOLD } from "../layout.ts";
import { leavingRcx } from "../operands.ts";
import { pushRegister } from "./stack.ts";

/** Takes FLAGS from an address, which must leave RCX free. This is a check, and must be the last. */
export function takeFlags(e: Emitter, source: Address): void {
  const { a, instruction: { size } } = e;
  if (size === 2) a.mov(4, HOLD, at(State.FLAG_CONTROL));
  a.mov(size, HOLD, source);
  a.call(e.gateway.writeFlags);
  e.leaveIfZero();
}

export function pushFlags(e: Emitter): void {
  e.a.call(e.gateway.readFlags);
  pushRegister(e, HOLD);
}

export function popFlags(e: Emitter): void {
  takeFlags(e, leavingRcx(e, stackTop(e, e.instruction.size)));
  moveStack(e, e.instruction.size);
}

export function setDirection({ a, instruction }: Emitter): void {
  a.movImmediate(4, at(Field.DIRECTION), instruction.row.name === "std" ? -1 : 1);
}

export function disableInterrupts({ a }: Emitter): void {
  a.movImmediate(4, at(Field.INTERRUPTS), 0);
}

/** Native code never stops before an instruction without the interpreter running it, so the shadow holds. */
export function enableInterrupts(e: Emitter): void {
  e.a.mov(4, RCX, at(Field.NO_REQUEST));
  e.leaveIfZero();
  e.a.movImmediate(4, at(Field.INTERRUPTS), Flag.INTERRUPT);
}
