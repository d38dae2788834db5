/** The rows of INT 21h: number, name, handler, what `--trace` shows, and traits. */
import { hex } from "../../common/hex.ts";
import { type CallRow, CallTable } from "../../guest/call_table.ts";
import { Errors } from "../errors.ts";
import type { Kernel } from "../kernel.ts";

/** How a call departs from the usual, which is to report by the carry flag and to see files as they are. */
export const Trait = {
  /** It leaves the flags alone, and fails with AL = FFh. */
  NO_CARRY: 1,
  /** It can neither see nor change a file in a way that buffered transfers would notice. */
  KEEPS_BUFFERS: 2,
  /** It is new enough to return the errors that came with SHARE. Older calls say "access denied". */
  SHARE_ERRORS: 4,
  /** Ctrl-C does not interrupt it. */
  NO_BREAK: 8,
} as const;

export type Row = readonly [...Required<CallRow<Kernel>>, traits: number] | CallRow<Kernel>;
export type Rows = readonly Row[];

const SUBFUNCTIONS = new WeakMap<Row[2], Rows>();

function refuse(): void {
  throw Errors.invalidFunction;
}

export function traitsOf(row: Row): number {
  return row.length === 5 ? row[4] : 0;
}

/** Gives more traits to rows that all have them. */
export function withTraits(traits: number, rows: Rows): Rows {
  return rows.map((row) => [row[0], row[1], row[2], row[3] ?? "", traitsOf(row) | traits]);
}

export function tableOf(label: string, rows: Rows): CallTable<Kernel> {
  return new CallTable(
    "dos",
    label,
    rows.map(([code, name, handler, signature]) => [code, name, handler, signature]),
  );
}

/** The row of a function whose subfunctions are told apart by AL. They all have its traits. */
export function subfunctions(
  call: number,
  name: string,
  rows: Rows,
  unknown: (kernel: Kernel) => void = refuse,
): Row {
  const table = tableOf(`21/${hex(call, 2)}`, rows);
  const handler = (kernel: Kernel) =>
    table.dispatch(kernel.machine, kernel.regs.al, kernel) || unknown(kernel);
  SUBFUNCTIONS.set(handler, rows);
  return [call, name, handler, "al"];
}

/** The value of AX for each name: a function's own, or "function/subfunction". */
export function numbersByName(rows: Rows): Map<string, number> {
  // Of two calls with one name, the older has it.
  return new Map(
    rows.toReversed().flatMap(([call, name, handler]) => [
      [name, call << 8] as const,
      ...(SUBFUNCTIONS.get(handler) ?? []).map(([code, part]) =>
        [`${name}/${part}`, call << 8 | code] as const
      ),
    ]),
  );
}
