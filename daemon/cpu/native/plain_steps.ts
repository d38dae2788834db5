/** The instructions whose effects are fully known from their rows, so that knowledge can be carried past them. */
import { flagsReplaced, type Instruction, registersWritten } from "../decoder.ts";
import { Reg } from "../layout.ts";
import { FlagGroup } from "../semantics/flags.ts";
import { segmentOf } from "../semantics/operands.ts";
import type { Row } from "../semantics/row.ts";
import { runsOnHostFpu } from "./x87_rows.ts";

const PLAIN_NAMES = new Set(
  "mov movzx movsx lea nop not push pop add or and sub xor cmp test neg inc dec shl sal shr sar j".split(" "),
);

export const Kind = {
  OTHER: 0,
  /** It neither reads nor writes a flag. */
  MOVE: 1,
  /** It writes all flags, and reads none. */
  SETS_FLAGS: 2,
  /** It reads flags, or changes only some. */
  STEP: 3,
  BRANCH: 4,
} as const;

export interface Effects {
  readonly kind: number;
  /** A bit for each guest register that may change, apart from `stackMove`. */
  readonly registers: number;
  readonly stackMove: number;
  readonly usesMemory: boolean;
}

const OTHER: Effects = { kind: Kind.OTHER, registers: 0xff, stackMove: 0, usesMemory: true };
const plainRows = new Map<Row, boolean>();

function isPlain(row: Row): boolean {
  let plain = plainRows.get(row);
  if (plain === undefined) {
    const loadsSegment = row.name !== "push" && segmentOf(row.operands[0]) >= 0;
    plainRows.set(row, plain = PLAIN_NAMES.has(row.name) && !loadsSegment);
  }
  return plain;
}

/** Any of them may have to leave, as a use of memory may. */
function x87Effects({ row, address }: Instruction): Effects {
  const kind = row.writes !== FlagGroup.NONE
    ? Kind.SETS_FLAGS
    : row.reads !== FlagGroup.NONE
    ? Kind.STEP
    : Kind.MOVE;
  return {
    kind,
    registers: row.name === "fnstsw" && !address ? 1 << Reg.AX : 0,
    stackMove: 0,
    usesMemory: true,
  };
}

export function effectsOf(instruction: Instruction): Effects {
  const { row, size, address } = instruction;
  if (runsOnHostFpu(row)) return x87Effects(instruction);
  if (!isPlain(row)) return OTHER;
  const registers = registersWritten(instruction);
  const stackMove = row.name === "push" ? -size : row.name === "pop" ? size : 0;
  const kind = row.flow === "branch"
    ? Kind.BRANCH
    : row.writes === FlagGroup.NONE
    ? Kind.MOVE
    : flagsReplaced(instruction) === FlagGroup.ALL
    ? Kind.SETS_FLAGS
    : Kind.STEP;
  const hasOperand = address !== undefined
    ? row.name !== "lea"
    : row.encoded.length > 0 && row.encoded[0][0] === "O";
  // A new SP may have a check of its own, which comes after the instruction.
  if (registers & 1 << Reg.SP && kind !== Kind.SETS_FLAGS) return OTHER;
  return { kind, registers, stackMove, usesMemory: hasOperand || stackMove !== 0 };
}
