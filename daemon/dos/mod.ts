import type { Service } from "../vdd/machine.ts";

export const dosServices: readonly Service[] = [];
