import type { Part } from "../machine/machine.ts";
import { bios } from "./bios.ts";
import { memoryDrivers } from "./memory/mod.ts";

export const biosParts: readonly Part[] = [bios, memoryDrivers];
