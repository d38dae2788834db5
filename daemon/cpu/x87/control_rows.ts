/** The control instructions, which leave the pointers to the last instruction alone. */
import { Mode, Reg } from "../layout.ts";
import type { Access, Context } from "../semantics/context.ts";
import type { Operand } from "../semantics/operands.ts";
import { type Meaning, type Row, row, type Traits } from "../semantics/row.ts";
import { state } from "../semantics/state.ts";
import { and, not, or } from "../wasm/i32.ts";
import type { Routine } from "../wasm/module.ts";
import {
  ENVIRONMENT_FIELDS,
  initialize,
  loadEnvironment,
  REGISTER_BYTES,
  restoreAll,
  saveAll,
  setControl,
  storeEnvironment,
} from "./environment.ts";
import { forgetState, isCompiled, reportError, requireFpu, wait } from "./execution.ts";
import { Fpu, Status } from "./state.ts";
import { setStatus, statusWord } from "./unit.ts";

function control(opcode: number, syntax: string, traits: Traits, meaning: Meaning): Row {
  return row(opcode, syntax, (x, ...operands) => {
    requireFpu(x);
    meaning(x, ...operands);
  }, traits);
}

/** A form without operands, by its second byte. */
export function secondByte(byte: number): Traits {
  return { form: "register", reg: (byte >> 3) & 7, rm: byte & 7 };
}

function image(callee: Routine, registers: number, access: Access): Meaning {
  return (x, { address }) => {
    if (access === "read") reportError(x);
    const length = ENVIRONMENT_FIELDS * x.size + registers * REGISTER_BYTES;
    const at = x.locateBlock(address!.segment, address!.offset, length, access);
    x.code.call(callee, at, x.size, x.inMode(Mode.PROTECTED));
  };
}

function loadControl(x: Context, operand: Operand): void {
  reportError(x);
  const word = operand.read(), status = state(Fpu.STATUS);
  // C sets the rounding mode around every conversion to an integer, so this is common.
  if (isCompiled(x)) x.interpretIf(and(status, or(and(not(word), Status.EXCEPTIONS), Status.PENDING)));
  setControl(x.code, word);
  if (!isCompiled(x)) x.code.call(setStatus, status);
}

function clearExceptions(x: Context): void {
  x.code.call(setStatus, and(state(Fpu.STATUS), Status.CONDITION));
}

function reset(x: Context): void {
  x.code.call(initialize);
  forgetState(x);
}

export const controlRows: readonly Row[] = [
  row(0x9b, "wait", wait),
  control(0xd9, "fldenv M", { reg: 4, interpreted: true }, image(loadEnvironment, 0, "read")),
  control(0xd9, "fldcw Ew", { reg: 5, form: "memory" }, loadControl),
  control(0xd9, "fnstenv M", { reg: 6, interpreted: true }, image(storeEnvironment, 0, "write")),
  control(0xd9, "fnstcw Ew", { reg: 7, form: "memory" }, (_, to) => to.write(state(Fpu.CONTROL))),
  control(0xdb, "fneni", secondByte(0xe0), () => {}),
  control(0xdb, "fndisi", secondByte(0xe1), () => {}),
  control(0xdb, "fnclex", secondByte(0xe2), clearExceptions),
  control(0xdb, "fninit", secondByte(0xe3), reset),
  control(0xdb, "fnsetpm", secondByte(0xe4), () => {}),
  control(0xdd, "frstor M", { reg: 4, interpreted: true }, image(restoreAll, 8, "read")),
  control(0xdd, "fnsave M", { reg: 6, interpreted: true }, image(saveAll, 8, "write")),
  control(0xdd, "fnstsw Ew", { reg: 7, form: "memory" }, (_, to) => to.write(statusWord())),
  control(0xdf, "fnstsw", secondByte(0xe0), (x) => x.setReg(Reg.AX, 2, statusWord())),
];
