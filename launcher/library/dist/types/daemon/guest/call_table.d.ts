import type { TraceCategory } from "../request/options.js";
import type { Vdm } from "../vdd/vdd.js";
/**
 * One call: its number, its name, its handler and what `--trace` shows. A signature such as
 * `"ds:dx al -> ax"` lists the inputs and the results; `ds:dx` shows the string there.
 */
export type CallRow<Context> = readonly [
    code: number,
    name: string,
    handler: (context: Context) => void,
    signature?: string
];
/** The calls of one interrupt, or of one function with subfunctions. */
export declare class CallTable<Context> {
    #private;
    readonly category: TraceCategory;
    readonly label: string;
    /** `label` starts each trace line, as in "21". */
    constructor(category: TraceCategory, label: string, rows: readonly CallRow<Context>[]);
    has(code: number): boolean;
    /** Runs a call. For an unknown one it traces that and returns false: the caller sets the error. */
    dispatch(vdm: Vdm, code: number, context: Context): boolean;
}
