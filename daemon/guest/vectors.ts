/** The real-mode interrupt vector table, at the start of memory. An entry is a far pointer. */
import type { Memory } from "../cpu/memory.ts";

const ENTRY_SIZE = 4;
export const VECTOR_COUNT = 256;
export const VECTOR_TABLE_SIZE = VECTOR_COUNT * ENTRY_SIZE;

export function readVector(memory: Pick<Memory, "u32">, vector: number): number {
  return memory.u32(vector * ENTRY_SIZE);
}

export function writeVector(memory: Pick<Memory, "setU32">, vector: number, pointer: number): void {
  memory.setU32(vector * ENTRY_SIZE, pointer);
}
