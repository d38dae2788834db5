import type { Service } from "../machine/machine.ts";
import { bios } from "./bios.ts";
import { memoryDrivers } from "./memory/mod.ts";

export const biosServices: readonly Service[] = [bios, memoryDrivers];
