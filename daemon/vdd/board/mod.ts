import type { Vdd } from "../vdd.ts";

export const boardDevices: readonly Vdd[] = [];
