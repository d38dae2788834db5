import { hex } from "../common/hex.ts";
import type { RegisterName, SegmentRegister } from "../cpu/registers.ts";
import type { TraceCategory } from "../request/options.ts";
import type { Vdm } from "../vdd/vdd.ts";

/**
 * One call: its number, its name, its handler and what `--trace` shows. A signature such as
 * `"ds:dx al -> ax"` lists the inputs and the results; `ds:dx` shows the string there.
 */
export type CallRow<Context> = readonly [
  code: number,
  name: string,
  handler: (context: Context) => void,
  signature?: string,
];

function show(vdm: Vdm, items: string): string {
  return items.split(" ").filter((item) => item !== "").map((item) => {
    const [first, offset] = item.split(":");
    if (offset === undefined) {
      const digits = first.length === 3 ? 8 : /[lh]$/.test(first) ? 2 : 4;
      return `${first}=${hex(vdm.regs[first as RegisterName], digits)}`;
    }
    const address = vdm.regs.linear(first as SegmentRegister, vdm.regs[offset as RegisterName]);
    return JSON.stringify(vdm.memory.text(address));
  }).join(" ");
}

/** The calls of one interrupt, or of one function with subfunctions. */
export class CallTable<Context> {
  readonly #rows = new Map<number, CallRow<Context>>();

  /** `label` starts each trace line, as in "21". */
  constructor(readonly category: TraceCategory, readonly label: string, rows: readonly CallRow<Context>[]) {
    for (const row of rows) {
      if (this.#rows.has(row[0])) throw new Error(`two rows for call ${label}/${hex(row[0], 2)}`);
      this.#rows.set(row[0], row);
    }
  }

  has(code: number): boolean {
    return this.#rows.has(code);
  }

  /** Runs a call. For an unknown one it traces that and returns false: the caller sets the error. */
  dispatch(vdm: Vdm, code: number, context: Context): boolean {
    const row = this.#rows.get(code);
    const categories = vdm.options.trace;
    if (categories.size > 0 && categories.has(this.category)) this.#runTraced(vdm, code, row, context);
    else row?.[2](context);
    return row !== undefined;
  }

  #runTraced(vdm: Vdm, code: number, row: CallRow<Context> | undefined, context: Context): void {
    const call = `${this.label}/${hex(code, 2)}`;
    if (!row) return vdm.trace(this.category, `${call} unimplemented (${show(vdm, "ax bx cx dx")})`);
    const [, name, handler, signature = ""] = row;
    const [inputs, results] = signature.split("->");
    const start = `${call} ${name}(${show(vdm, inputs)})`;
    let ending = " ...";
    try {
      handler(context);
      ending = results === undefined ? "" : ` = ${show(vdm, results)}${vdm.regs.carry ? " CF" : ""}`;
    } catch (error) {
      if (error instanceof Error && error.message) ending = ` = ${error.message}`;
      throw error;
    } finally {
      vdm.trace(this.category, start + ending);
    }
  }
}
