import fc from "fast-check";

const scale = Number(Deno.env.get("DOSD_FUZZ_SCALE") ?? 1);
const seed = Number(Deno.env.get("DOSD_FUZZ_SEED") ?? 1981);

/**
 * Parameters for `fc.assert` or `fc.sample`: a fixed seed and `runs` cases.
 * `deno task fuzz` multiplies the count and changes the seed.
 */
export function propertyRuns(runs: number): { seed: number; numRuns: number } {
  return { seed, numRuns: Math.ceil(runs * scale) };
}

/** Checks a synchronous property on `runs` seeded cases. */
export function checkProperty<T>(property: fc.IProperty<T>, runs: number): void {
  fc.assert(property, propertyRuns(runs));
}
