import { runVectors } from "./vectors.ts";

const SHOWN_FAILURES = 50;

if (Deno.args.length !== 1) {
  console.error("usage: tests/run vectors FILE");
  Deno.exit(2);
}
try {
  const { passed, skipped, failures } = runVectors(Deno.args[0]);
  for (const failure of failures.slice(0, SHOWN_FAILURES)) console.log(failure);
  if (skipped > 0) console.log(`${skipped} skipped: marked skip_386`);
  console.log(`${passed} passed, ${failures.length} failed`);
  Deno.exit(failures.length > 0 || passed === 0 ? 1 : 0);
} catch (error) {
  console.error(`cannot read ${Deno.args[0]}: ${error instanceof Error ? error.message : error}`);
  Deno.exit(2);
}
