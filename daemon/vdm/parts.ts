import { biosServices } from "../bios/mod.ts";
import { consoleServices } from "../console/mod.ts";
import { dosServices } from "../dos/mod.ts";
import { dpmiServices } from "../dpmi/mod.ts";
import { shellServices } from "../shell/mod.ts";
import { boardDevices } from "../devices/board/mod.ts";
import type { Service } from "../machine/machine.ts";
import { soundDevices } from "../devices/sound/mod.ts";
import { videoDevices } from "../devices/vga/mod.ts";

/** In the order of attachment and boot. A later part sees a shared interrupt first. */
export const BUILT_IN_PARTS: readonly Service[] = [
  ...boardDevices,
  ...biosServices,
  ...consoleServices,
  ...videoDevices,
  ...soundDevices,
  ...dosServices,
  ...shellServices,
  ...dpmiServices,
];
