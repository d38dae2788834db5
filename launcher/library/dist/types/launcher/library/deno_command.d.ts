import { type DosCommandOptions } from "./invocation.js";
/**
 * A DOS program as a `Deno.Command`: `spawn`, `output` and `outputSync` work as they do there.
 * A status's `code` is the errorlevel, or one of dosd's own from 124 to 127 with a line on stderr.
 */
export declare class DosCommand extends Deno.Command {
    /** `program` is a .COM, .EXE or .BAT file or a built-in command, found as `dos` finds it. */
    constructor(program: string | URL, options?: DosCommandOptions);
}
