import type { Vdd } from "../vdd.ts";

export const soundDevices: readonly Vdd[] = [];
