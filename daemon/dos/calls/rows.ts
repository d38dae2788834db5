import { hex } from "../../common/hex.ts";
import { type CallRow, CallTable } from "../../guest/call_table.ts";
import { Errors } from "../errors.ts";
import type { Kernel } from "../kernel.ts";

export type Rows = readonly CallRow<Kernel>[];

function refuse(): void {
  throw Errors.invalidFunction;
}

/** The row of a function whose subfunctions are told apart by AL. */
export function subfunctions(
  call: number,
  name: string,
  rows: Rows,
  unknown: (kernel: Kernel) => void = refuse,
): CallRow<Kernel> {
  const table = new CallTable("dos", `21/${hex(call, 2)}`, rows);
  return [
    call,
    name,
    (kernel) => table.dispatch(kernel.machine, kernel.regs.al, kernel) || unknown(kernel),
    "al",
  ];
}
