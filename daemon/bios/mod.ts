import type { Service } from "../vdd/machine.ts";

export const biosServices: readonly Service[] = [];
