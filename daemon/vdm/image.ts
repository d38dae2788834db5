import type { MemoryImage } from "./memory_image.ts";

/** An idle VDM as plain data, which can be sent to another thread. It is never changed once made. */
export interface VdmImage {
  readonly memory: MemoryImage;
  readonly cpu: Uint8Array;
  readonly states: ReadonlyMap<string, object>;
  /** The devices whose "boot" has run. */
  readonly booted: ReadonlySet<string>;
  readonly clockMs: number;
  readonly residents: readonly string[];
}

/** A deep copy of a device's state; many times quicker than `structuredClone` for small ones. */
export function copyState<T>(value: T): T {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(copyState) as T;
  if (ArrayBuffer.isView(value)) return (value as unknown as Uint8Array).slice() as T;
  if (value instanceof Set) return new Set([...value].map(copyState)) as T;
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, copyState(item)])) as T;
  const copy = { ...value };
  for (const key in copy) if (typeof copy[key] === "object") copy[key] = copyState(copy[key]);
  return copy;
}
