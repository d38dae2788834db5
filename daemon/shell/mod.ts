import type { Service } from "../vdd/machine.ts";

export const shellServices: readonly Service[] = [];
