import type { Service } from "../vdd/machine.ts";
import { bios } from "./bios.ts";

export const biosServices: readonly Service[] = [bios];
