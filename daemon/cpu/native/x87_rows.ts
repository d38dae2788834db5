/** What the translator needs to know of an x87 instruction, beyond its row. */
import type { Row } from "../semantics/row.ts";
import { x87Rows } from "../x87/mod.ts";
import { valueRows } from "../x87/rows.ts";

const STORES = /^f(n?st|ist|bstp)/;
/** It also resets the pointers, which are not in the host's FPU. */
const RESET = "fninit";

const NATIVE_ROWS: ReadonlySet<Row> = new Set(
  x87Rows.filter((row) => !row.interpreted && row.name !== RESET),
);
const VALUE_ROWS: ReadonlySet<Row> = new Set(valueRows);

export function runsOnHostFpu(row: Row): boolean {
  return NATIVE_ROWS.has(row);
}

/** Unlike a control instruction, it sets the pointers to the last instruction, and may raise an exception. */
export function handlesValues(row: Row): boolean {
  return VALUE_ROWS.has(row);
}

export function x87OperandSize(row: Row): number {
  return row.width as number | undefined ?? 2;
}

export function storesFromFpu(row: Row): boolean {
  return STORES.test(row.name);
}
