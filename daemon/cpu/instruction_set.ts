import { Seg } from "./layout.ts";
import { arithmeticRows } from "./semantics/arithmetic.ts";
import { bitRows } from "./semantics/bits.ts";
import { controlRows } from "./semantics/control.ts";
import { decimalRows } from "./semantics/decimal.ts";
import { flagRows } from "./semantics/flag_control.ts";
import { moveRows } from "./semantics/moves.ts";
import { multiplyRows } from "./semantics/multiply.ts";
import type { Row } from "./semantics/row.ts";
import { shiftRows } from "./semantics/shifts.ts";
import { stackRows } from "./semantics/stack.ts";
import { stringInstructionRows } from "./semantics/strings.ts";
import { systemRows } from "./semantics/system.ts";
import { x87Rows } from "./x87/mod.ts";

export const OPCODE_COUNT = 0x200;
export const MAX_INSTRUCTION_LENGTH = 15;

export const Prefix = {
  ESCAPE: 0x0f,
  OPERAND: 0x66,
  ADDRESS: 0x67,
  LOCK: 0xf0,
  REPNE: 0xf2,
  REP: 0xf3,
} as const;
export const SEGMENT_PREFIXES: ReadonlyMap<number, number> = new Map([
  [0x26, Seg.ES],
  [0x2e, Seg.CS],
  [0x36, Seg.SS],
  [0x3e, Seg.DS],
  [0x64, Seg.FS],
  [0x65, Seg.GS],
]);

/** The rows of each opcode; an encoding with no row is invalid. */
export const ROWS_BY_OPCODE: readonly (readonly Row[])[] = (() => {
  const table = Array.from({ length: OPCODE_COUNT }, (): Row[] => []);
  const families = [arithmeticRows, bitRows, controlRows, decimalRows, flagRows, moveRows, multiplyRows];
  for (const rows of [...families, shiftRows, stackRows, stringInstructionRows, systemRows, x87Rows]) {
    for (const row of rows) table[row.opcode].push(row);
  }
  return table;
})();

const FORMS_PER_OPCODE = 0x80, UNKNOWN = 0, INVALID = 0xff;
/** For each opcode and form of ModR/M: one more than its row's index among the opcode's. Filled on demand. */
const ROW_CHOICES = new Uint8Array(OPCODE_COUNT * FORMS_PER_OPCODE);

function chooseRow(opcode: number, modRm: number): number {
  const excluded = modRm >= 0xc0 ? "memory" : "register", reg = (modRm >> 3) & 7, rm = modRm & 7;
  const index = ROWS_BY_OPCODE[opcode].findIndex((row) =>
    row.form !== excluded && (row.reg ?? reg) === reg && (row.rm ?? rm) === rm
  );
  return index + 1 || INVALID;
}

export function rowFor(opcode: number, modRm: number): Row | undefined {
  const at = opcode * FORMS_PER_OPCODE + (modRm >= 0xc0 ? 0x40 : 0) + (modRm & 0x3f);
  if (ROW_CHOICES[at] === UNKNOWN) ROW_CHOICES[at] = chooseRow(opcode, modRm);
  return ROW_CHOICES[at] === INVALID ? undefined : ROWS_BY_OPCODE[opcode][ROW_CHOICES[at] - 1];
}

let rowsBySyntax: Map<string, Row> | undefined;

/** The first row with this name and these operands, as in "add Ev Gv". */
export function rowNamed(syntax: string): Row {
  rowsBySyntax ??= new Map(
    ROWS_BY_OPCODE.flat().reverse().map((row) => [[row.name, ...row.operands].join(" "), row]),
  );
  const row = rowsBySyntax.get(syntax);
  if (!row) throw new Error(`no instruction is "${syntax}"`);
  return row;
}
