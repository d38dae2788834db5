/**
 * The long trials of the daemon: `deno task soak [NAME...] [--scale FACTOR]`.
 * Each runs on a daemon of its own, starting with none.
 */
import { parseArgs } from "node:util";
import { faults } from "./faults.ts";
import { flatMemory, load, pipeline } from "./load.ts";
import { mixed } from "./mixed.ts";
import { rest } from "./rest.ts";
import { Rig } from "./rig.ts";
import { tenTimesTheSize } from "./scale.ts";

const TRIALS = { mixed, load, pipeline, faults, memory: flatMemory, rest, size: tenTimesTheSize };

const { values, positionals } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: { scale: { type: "string", default: "1" } },
});
const chosen = Object.entries(TRIALS).filter(([name]) =>
  positionals.length === 0 || positionals.includes(name)
);
if (chosen.length < positionals.length) throw new Error(`the trials are: ${Object.keys(TRIALS).join(", ")}`);

const rig = new Rig();
let failed = 0;
for (const [name, trial] of chosen) {
  const started = performance.now();
  try {
    const summary = await trial(rig, Number(values.scale));
    console.log(`ok      ${name}: ${summary} (${((performance.now() - started) / 1000).toFixed(0)} s)`);
  } catch (error) {
    console.log(`FAILED  ${name}: ${(error as Error).message}`);
    failed++;
  }
  rig.stop();
}
console.log(`${chosen.length - failed} passed, ${failed} failed`);
Deno.exit(failed ? 1 : 0);
