const FNV_BASIS = 0xcbf29ce484222325n, FNV_PRIME = 0x100000001b3n;

/** The 64-bit FNV-1a hash, a whole number at a step. */
export function digest(values: Iterable<number | bigint>): bigint {
  let hash = FNV_BASIS;
  for (const value of values) hash = BigInt.asUintN(64, (hash ^ BigInt(value)) * FNV_PRIME);
  return hash;
}
