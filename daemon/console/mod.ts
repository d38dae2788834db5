import type { Service } from "../vdd/machine.ts";

export const consoleServices: readonly Service[] = [];
