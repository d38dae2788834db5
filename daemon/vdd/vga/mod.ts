import type { Vdd } from "../vdd.ts";

export const videoDevices: readonly Vdd[] = [];
