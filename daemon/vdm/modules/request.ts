import type { Caller } from "../../request/caller.ts";
import type { Options } from "../../request/options.ts";
import { type Outcome, RequestEnd } from "../../request/outcome.ts";
import type { Vdd } from "../../vdd/vdd.ts";
import { blame } from "../blame.ts";
import { ModuleGlobals } from "./globals.ts";
import { loadVddModules } from "./load.ts";
import { explainFailure } from "./stack.ts";

/** Loads the request's modules, and has `run` run it with them. */
export async function runWithModules(
  caller: Caller,
  options: Options,
  run: (vdds: readonly Vdd[]) => Outcome | Promise<Outcome>,
): Promise<Outcome> {
  const globals = new ModuleGlobals(caller);
  const moduleConsole: Vdd = {
    name: "module console",
    attach: (vdm) => void (globals.writeLine = (line) => vdm.trace("io", line)),
  };
  try {
    const failed = globals.strayError.then((error) => Promise.reject(blame("a VDD", error)));
    return await run([moduleConsole, ...await Promise.race([loadVddModules(options), failed])]);
  } catch (error) {
    if (!(error instanceof RequestEnd)) throw error;
    return explainFailure(error.outcome, error, caller);
  } finally {
    globals.restore();
    // A promise that was left rejected is logged now, and not to the console of a later request.
    await new Promise(setImmediate);
  }
}
