/** Derives the interpreter from the instruction set: a function for each opcode and operand size. */
import {
  MAX_INSTRUCTION_LENGTH,
  OPCODE_COUNT,
  Prefix,
  rowFor,
  ROWS_BY_OPCODE,
  SEGMENT_PREFIXES,
} from "../instruction_set.ts";
import { Exception, GUEST, State } from "../layout.ts";
import { Repeat } from "../semantics/context.ts";
import { host } from "../semantics/host_calls.ts";
import { type Address, createOperand, type ModRm } from "../semantics/operands.ts";
import type { Row } from "../semantics/row.ts";
import { PREFIX_ADDRESS_32, PREFIX_OPERAND_32 } from "../semantics/segments.ts";
import { state } from "../semantics/state.ts";
import type { Code } from "../wasm/code.ts";
import { call, type Val } from "../wasm/expr.ts";
import { add, and, eqz, geU, load, merge, not, shrU, sub } from "../wasm/i32.ts";
import { type Routine, routine } from "../wasm/module.ts";
import { decodeAddress, Shape } from "./address.ts";
import { dispatch, HANDLER, InterpreterContext, overriddenSegment, PrefixBits } from "./context.ts";

function handler(name: string, build: Routine["build"]): Routine {
  return routine(name, HANDLER.params, HANDLER.results, build);
}

function raiseInvalid(code: Code): void {
  code.call(host.raise, Exception.INVALID_OPCODE, 0);
  code.unreachable();
}

function execute(code: Code, row: Row, size: 2 | 4, modRm?: ModRm): void {
  const x = new InterpreterContext(code, size, row.flow, modRm && !modRm.address ? 1 : 0);
  row.meaning(x, ...row.operands.map((spec) => createOperand(x, spec, row.opcode, modRm)));
  if (row.flow !== "next") return;
  // A device may have raised an interrupt.
  if (row.interpreted) x.attendIf(state(State.ATTENTION), 0);
  x.proceed();
}

/** Picks the row by the ModR/M byte's low six bits; `mod` stands for all memory forms, or for registers. */
function executeForms(
  code: Code,
  opcode: number,
  size: 2 | 4,
  mod: number,
  byte: Val,
  address?: Address,
): void {
  const modRm = { reg: and(shrU(byte, 3), 7), rm: and(byte, 7), address };
  const rows = Array.from({ length: 64 }, (_, low) => rowFor(opcode, mod | low));
  const arms = new Map(
    rows.map((row) => [row, () => row ? execute(code, row, size, modRm) : raiseInvalid(code)]),
  );
  if (arms.size === 1) return arms.get(rows[0])!();
  code.switch(and(byte, 63), rows.map((row) => arms.get(row)));
  code.unreachable();
}

function instructionHandler(opcode: number, size: 2 | 4): Routine {
  const [first] = ROWS_BY_OPCODE[opcode];
  return handler(`${first.name}_${opcode.toString(16)}_${size}`, (code, pc, prefixes) => {
    if (!first.hasModRm) return execute(code, first, size);
    const byte = code.let(load(1, pc, GUEST));
    code.if(geU(byte, 0xc0), () => code.scope(() => executeForms(code, opcode, size, 0xc0, byte)));
    const [offset, shape] = code.letAll(call(decodeAddress, pc, byte, prefixes));
    code.set(pc, add(pc, and(shape, Shape.LENGTH_MASK)));
    executeForms(code, opcode, size, 0, byte, {
      segment: overriddenSegment(prefixes, shrU(shape, Shape.SEGMENT_SHIFT)),
      offset,
      fromStackPointer: and(shape, Shape.FROM_STACK_POINTER),
    });
  });
}

/** Each prefix but LOCK replaces some bits of the prefix word. */
function prefixBits(opcode: number): [mask: number, bits: Val] | undefined {
  const segment = SEGMENT_PREFIXES.get(opcode);
  if (segment !== undefined) {
    return [PrefixBits.SEGMENT | PrefixBits.HAS_SEGMENT, segment | PrefixBits.HAS_SEGMENT];
  }
  switch (opcode) {
    case Prefix.OPERAND:
      return [PREFIX_OPERAND_32, not(state(State.DEFAULT_PREFIXES))];
    case Prefix.ADDRESS:
      return [PREFIX_ADDRESS_32, not(state(State.DEFAULT_PREFIXES))];
    case Prefix.REPNE:
      return [PrefixBits.REPEAT, Repeat.WHILE_NOT_EQUAL << PrefixBits.REPEAT_SHIFT];
    case Prefix.REP:
      return [PrefixBits.REPEAT, Repeat.WHILE_EQUAL << PrefixBits.REPEAT_SHIFT];
    case Prefix.LOCK:
      return [0, 0];
  }
}

function prefixHandler(opcode: number, [mask, bits]: [number, Val]): Routine {
  return handler(`prefix_${opcode.toString(16)}`, (code, pc, prefixes, fuel) => {
    const start = code.let(add(state(State.CODE_BASE), state(State.EIP)));
    code.ifRarely(
      geU(sub(pc, start), MAX_INSTRUCTION_LENGTH),
      () => code.call(host.raise, Exception.PROTECTION, 0),
    );
    if (opcode === Prefix.LOCK) code.if(eqz(call(host.isValidInstruction, start)), () => raiseInvalid(code));
    dispatch(code, pc, code.let(merge(prefixes, bits, mask)), fuel);
  });
}

/** The table of handlers, indexed by the opcode plus `PREFIX_OPERAND_32`. */
export function createHandlers(): Routine[] {
  const invalid = handler("invalid", raiseInvalid);
  const escape = handler("escape", (code, pc, prefixes, fuel) => dispatch(code, pc, prefixes, fuel, 0x100));
  const pairs = Array.from({ length: OPCODE_COUNT }, (_, opcode): [Routine, Routine] => {
    if (ROWS_BY_OPCODE[opcode].length > 0) {
      return [instructionHandler(opcode, 2), instructionHandler(opcode, 4)];
    }
    const bits = prefixBits(opcode);
    const shared = bits ? prefixHandler(opcode, bits) : opcode === Prefix.ESCAPE ? escape : invalid;
    return [shared, shared];
  });
  return [...pairs.map(([word]) => word), ...pairs.map(([, dword]) => dword)];
}

/** (linear address, fuel): interprets from there; the result is the fuel left. */
export const interpret = routine("interpret", HANDLER.params.slice(1), HANDLER.results, (code, pc, fuel) => {
  dispatch(code, pc, code.let(state(State.DEFAULT_PREFIXES)), fuel);
});
