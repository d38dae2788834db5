import type { Service } from "../vdd/machine.ts";

export const dpmiServices: readonly Service[] = [];
