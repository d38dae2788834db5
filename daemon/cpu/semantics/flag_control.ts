/** The instructions that read and write FLAGS itself. */
import { Attention, CONTROL_FLAGS, Flag, Mode, Reg, State } from "../layout.ts";
import { select, type Val } from "../wasm/expr.ts";
import { and, eqz, merge, or, orAll, shl, sub, truncate } from "../wasm/i32.ts";
import type { Context } from "./context.ts";
import { FlagGroup } from "./flags.ts";
import { type Row, row } from "./row.ts";
import { setState, setStateBits, state } from "./state.ts";

const AH = 4;

export function readFlags(x: Context): Val {
  return x.code.let(
    truncate(
      orAll(x.flags.word(), state(State.FLAG_CONTROL), select(state(State.VIRTUAL), Flag.IOPL | 2, 2)),
      x.size,
    ),
  );
}

/** As POPF and IRET do. In protected mode IF is the virtual flag, and so always writable. */
export function writeFlags(x: Context, value: Val): void {
  const writable = truncate(
    select(x.inMode(Mode.PROTECTED), CONTROL_FLAGS & ~Flag.IOPL, CONTROL_FLAGS),
    x.size,
  );
  setState(x.code, State.FLAG_CONTROL, merge(state(State.FLAG_CONTROL), value, writable));
  x.flags.setWord(value);
}

export function clearControl(x: Context, flags: number): void {
  setState(x.code, State.FLAG_CONTROL, and(state(State.FLAG_CONTROL), ~flags));
}

/** Whether a trap or an interrupt becomes due with these flags. */
export function needsAttention(flags: Val): Val {
  return and(flags, select(state(State.INTERRUPT_LINE), Flag.TRAP | Flag.INTERRUPT, Flag.TRAP));
}

function popFlags(x: Context): void {
  const stack = x.stack();
  const value = stack.pop();
  stack.commit();
  writeFlags(x, value);
  x.attendIf(needsAttention(value), Attention.LEAVE);
}

function enableInterrupts(x: Context): void {
  setStateBits(x.code, State.FLAG_CONTROL, Flag.INTERRUPT);
  x.attendIf(state(State.INTERRUPT_LINE), Attention.STEP);
  x.shadowNext(false);
}

const { CARRY, ALL } = FlagGroup;

export const flagRows: readonly Row[] = [
  row(0x9c, "pushf", (x) => x.push(readFlags(x)), { reads: ALL }),
  row(0x9d, "popf", popFlags, { writes: ALL, attends: true }),
  row(0x9e, "sahf", (x) => x.flags.setWord(or(x.reg(AH, 1), shl(x.flags.overflow(), 11))), { writes: CARRY }),
  row(0x9f, "lahf", (x) => x.setReg(AH, 1, truncate(or(x.flags.word(), 2), 1)), { reads: ALL }),
  row(0xd6, "salc", (x) => x.setReg(Reg.AX, 1, truncate(sub(0, x.flags.carry()), 1)), { reads: CARRY }),
  row(0xf5, "cmc", (x) => x.flags.setCarry(eqz(x.flags.carry()))),
  row(0xf8, "clc", (x) => x.flags.setCarry(0), { writes: CARRY }),
  row(0xf9, "stc", (x) => x.flags.setCarry(1), { writes: CARRY }),
  row(0xfa, "cli", (x) => clearControl(x, Flag.INTERRUPT)),
  row(0xfb, "sti", enableInterrupts),
  row(0xfc, "cld", (x) => clearControl(x, Flag.DIRECTION)),
  row(0xfd, "std", (x) => setStateBits(x.code, State.FLAG_CONTROL, Flag.DIRECTION)),
];
