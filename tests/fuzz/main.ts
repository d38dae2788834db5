/** `deno task fuzz [--scale N] [--seed N] [NAME...]`: the property tests, many times longer and with a new seed. */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";

const { values: { scale, seed }, positionals: names } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: {
    scale: { type: "string", default: "30" },
    seed: { type: "string", default: String(Date.now() % 2 ** 31) },
  },
});
const directory = join(import.meta.dirname!, "..");
const files = readdirSync(directory, { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith("_property_test.ts"))
  .filter((file) => names.length === 0 || names.some((name) => file.includes(name)))
  .sort();
if (files.length === 0 || !(Number(scale) > 0) || !Number.isInteger(Number(seed))) {
  console.error("usage: deno task fuzz [--scale N] [--seed N] [part of a *_property_test.ts path...]");
  Deno.exit(2);
}

console.log(`Repeat this run with: deno task fuzz --scale ${scale} --seed ${seed} ${names.join(" ")}`);
const { code } = await new Deno.Command(Deno.execPath(), {
  args: ["test", "-A", "--no-check", ...files.map((file) => join(directory, file))],
  env: { DOSD_FUZZ_SCALE: scale, DOSD_FUZZ_SEED: seed },
}).spawn().status;
Deno.exit(code);
