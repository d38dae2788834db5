/** Derives the interpreter from the instruction set: a function for each opcode and operand size. */
import {
  MAX_INSTRUCTION_LENGTH,
  OPCODE_COUNT,
  Prefix,
  ROWS_BY_OPCODE,
  SEGMENT_PREFIXES,
} from "../instruction_set.ts";
import { Exception, State } from "../layout.ts";
import { Repeat } from "../semantics/context.ts";
import { callouts } from "../semantics/callouts.ts";
import { PREFIX_ADDRESS_32, PREFIX_OPERAND_32 } from "../semantics/segments.ts";
import { state } from "../semantics/state.ts";
import { call, type Val } from "../wasm/expr.ts";
import { add, eqz, geU, merge, not, sub } from "../wasm/i32.ts";
import { type Routine, routine } from "../wasm/module.ts";
import { decodeAddress } from "./address.ts";
import { dispatch, HANDLER, InterpreterContext, PrefixBits } from "./context.ts";
import { executeOpcode, raiseInvalid } from "./execute.ts";
import { expressLoop } from "./express.ts";

function handler(name: string, build: Routine["build"]): Routine {
  return routine(name, HANDLER.params, HANDLER.results, build);
}

function instructionHandler(opcode: number, size: 2 | 4): Routine {
  return handler(`${ROWS_BY_OPCODE[opcode][0].name}_${opcode.toString(16)}_${size}`, (code, pc, prefixes) => {
    executeOpcode(code, opcode, {
      context: (flow, fetched) => new InterpreterContext(code, size, flow, fetched),
      address: (modRm) => code.letAll(call(decodeAddress, pc, modRm, prefixes)),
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
      () => code.call(callouts.raise, Exception.PROTECTION, 0),
    );
    if (opcode === Prefix.LOCK) {
      code.if(eqz(call(callouts.isValidInstruction, start)), () => raiseInvalid(code));
    }
    dispatch(code, pc, code.let(merge(prefixes, bits, mask)), fuel);
  });
}

/** The table of handlers, indexed by the opcode plus `PREFIX_OPERAND_32` and `PREFIX_EXPRESS`. */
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
  const express = ([2, 4] as const).flatMap((size) =>
    new Array<Routine>(OPCODE_COUNT).fill(expressLoop(size))
  );
  return [...pairs.map(([word]) => word), ...pairs.map(([, dword]) => dword), ...express];
}

/** (linear address, fuel): interprets from there; the result is the fuel left. */
export const interpret = routine("interpret", HANDLER.params.slice(1), HANDLER.results, (code, pc, fuel) => {
  dispatch(code, pc, code.let(state(State.DEFAULT_PREFIXES)), fuel);
});
