/** The native form of each row, by its name. A row without one is left to the interpreter. */
import { segmentOf } from "../../semantics/operands.ts";
import type { Row } from "../../semantics/row.ts";
import type { Form } from "../emitter.ts";
import { runsOnHostFpu } from "../x87_rows.ts";
import { loadAccessRights } from "./access_rights.ts";
import { scanBits, testBit } from "./bits.ts";
import { copyOf, plainCopyOf } from "./copies.ts";
import { interrupt, jumpOrCallFar, returnFar, returnFromInterrupt } from "./far_transfers.ts";
import { disableInterrupts, enableInterrupts, popFlags, pushFlags, setDirection } from "./flags.ts";
import { exchange, extension, loadAddress, swapBytes, translateByte } from "./moves.ts";
import { divide, multiply } from "./multiply.ts";
import { branch, branchOnCount, call, jump, returnNear } from "./near_transfers.ts";
import { loadPointer, segmentForm } from "./segments.ts";
import { doubleShift, shift } from "./shifts.ts";
import { enter, leave, popAll, popOperand, pushAll, pushOperand } from "./stack.ts";
import { stringForm } from "./strings.ts";
import { x87Form } from "./x87.ts";

const always = (form: Form) => (): Form => form;

const FAMILIES: readonly (readonly [names: string, make: (row: Row) => Form])[] = [
  ["add or adc sbb and sub xor cmp test inc dec not neg xadd cmpxchg mov cmov set", copyOf],
  ["cbw cwd cmc clc stc sahf lahf", plainCopyOf],
  ["nop", always(() => {})],
  ["movzx movsx", extension],
  ["xchg", exchange],
  ["lea", always(loadAddress)],
  ["bswap", always(swapBytes)],
  ["xlat", always(translateByte)],
  ["rol ror rcl rcr shl sal shr sar", shift],
  ["shld shrd", doubleShift],
  ["bt bts btr btc", testBit],
  ["bsf bsr", scanBits],
  ["mul imul", multiply],
  ["div idiv", always(divide)],
  ["push", always(pushOperand)],
  ["pop", always(popOperand)],
  ["pusha", always(pushAll)],
  ["popa", always(popAll)],
  ["enter", always(enter)],
  ["leave", always(leave)],
  ["les lds lfs lgs", loadPointer],
  ["lar", always(loadAccessRights)],
  ["j", always(branch)],
  ["loop loope loopne jcxz", always(branchOnCount)],
  ["jmp", always(jump)],
  ["call", always(call)],
  ["ret", always(returnNear)],
  ["jmpf callf", always(jumpOrCallFar)],
  ["retf", always(returnFar)],
  ["int", always(interrupt)],
  ["iret", always(returnFromInterrupt)],
  ["pushf", always(pushFlags)],
  ["popf", always(popFlags)],
  ["cld std", always(setDirection)],
  ["cli", always(disableInterrupts)],
  ["sti", always(enableInterrupts)],
  ["movs cmps stos lods scas", stringForm],
];

const MAKERS = new Map(FAMILIES.flatMap(([names, make]) => names.split(" ").map((name) => [name, make])));
const interpreted: Form = (e) => e.interpret();
/** Filled as rows are met, so that a thread's start pays for none. */
const forms = new Map<Row, Form>();

function makeForm(row: Row): Form {
  if (runsOnHostFpu(row)) return x87Form(row);
  const segment = Math.max(-1, ...row.operands.map(segmentOf));
  return segment >= 0 ? segmentForm(row, segment) : MAKERS.get(row.name)?.(row) ?? interpreted;
}

export function formOf(row: Row): Form {
  let form = forms.get(row);
  if (!form) forms.set(row, form = makeForm(row));
  return form;
}
