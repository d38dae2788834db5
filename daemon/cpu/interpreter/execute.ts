/** From an opcode to its meaning: picks the row by the ModR/M byte and makes the operands. */
import { rowFor, ROWS_BY_OPCODE } from "../instruction_set.ts";
import { Exception, GUEST, State } from "../layout.ts";
import { callouts } from "../semantics/callouts.ts";
import { type Address, createOperand, type ModRm } from "../semantics/operands.ts";
import type { Flow, Row } from "../semantics/row.ts";
import { state } from "../semantics/state.ts";
import type { Code } from "../wasm/code.ts";
import type { Val } from "../wasm/expr.ts";
import { add, and, geU, load, shrU } from "../wasm/i32.ts";
import { Shape } from "./address.ts";
import { type InterpreterContext, overriddenSegment } from "./context.ts";

/** What differs between a handler and an express loop. */
export interface Setting {
  context(flow: Flow, fetched: number): InterpreterContext;
  /** The offset and the `Shape`. */
  address(modRm: Val): readonly Val[];
}

export function raiseInvalid(code: Code): void {
  code.call(callouts.raise, Exception.INVALID_OPCODE, 0);
  code.unreachable();
}

function execute(row: Row, setting: Setting, modRm?: ModRm): void {
  const x = setting.context(row.flow, modRm && !modRm.address ? 1 : 0);
  row.meaning(x, ...row.operands.map((spec) => createOperand(x, spec, row.opcode, modRm)));
  if (row.flow !== "next") return;
  // A device may have raised an interrupt.
  if (row.interpreted) x.attendIf(state(State.ATTENTION), 0);
  x.proceed();
}

function executeForms(code: Code, opcode: number, setting: Setting, byte: Val, address?: Address): void {
  const modRm = { reg: and(shrU(byte, 3), 7), rm: and(byte, 7), address };
  const rows = Array.from({ length: 64 }, (_, low) => rowFor(opcode, (address ? 0 : 0xc0) | low));
  const arms = new Map(
    rows.map((row) => [row, () => row ? execute(row, setting, modRm) : raiseInvalid(code)]),
  );
  if (arms.size === 1) return arms.get(rows[0])!();
  code.switch(and(byte, 63), rows.map((row) => arms.get(row)));
  code.unreachable();
}

/** Emits the instructions of one opcode, in a function with a handler's parameters. */
export function executeOpcode(code: Code, opcode: number, setting: Setting): void {
  const [pc, prefixes] = code.params, [first] = ROWS_BY_OPCODE[opcode];
  if (!first.hasModRm) return execute(first, setting);
  const byte = code.let(load(1, pc, GUEST));
  code.if(geU(byte, 0xc0), () => code.scope(() => executeForms(code, opcode, setting, byte)));
  const [offset, shape] = setting.address(byte);
  code.set(pc, add(pc, and(shape, Shape.LENGTH_MASK)));
  executeForms(code, opcode, setting, byte, {
    segment: overriddenSegment(prefixes, shrU(shape, Shape.SEGMENT_SHIFT)),
    offset,
    fromStackPointer: and(shape, Shape.FROM_STACK_POINTER),
  });
}
