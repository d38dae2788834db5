import type { Row } from "../semantics/row.ts";

/** D8 to DF, and WAIT. */
export const x87Rows: readonly Row[] = [];

/** Puts the FPU's state in the CPU's memory as it is at power-on. */
export function resetFpu(_buffer: ArrayBuffer): void {}

/** Converts the FPU's registers for the mode that the next request runs in. */
export function setFpuMode(_buffer: ArrayBuffer, _fast: boolean): void {}
