import { biosParts } from "../bios/mod.ts";
import { clipboard } from "../clipboard/mod.ts";
import { activity } from "../console/activity.ts";
import { consoleParts } from "../console/mod.ts";
import { dosParts } from "../dos/mod.ts";
import { dpmiParts } from "../dpmi/mod.ts";
import { shellParts } from "../shell/mod.ts";
import { boardDevices } from "../devices/board/mod.ts";
import type { Part } from "../machine/machine.ts";
import { printing } from "../printing/mod.ts";
import { serial } from "../devices/serial/mod.ts";
import { soundDevices } from "../devices/sound/mod.ts";
import { videoDevices } from "../devices/vga/mod.ts";
import { moduleCalls } from "./modules/calls.ts";

/** In the order of attachment and boot. A later part sees a shared interrupt first. */
export const BUILT_IN_PARTS: readonly Part[] = [
  ...boardDevices,
  moduleCalls,
  ...biosParts,
  ...consoleParts,
  activity,
  ...videoDevices,
  ...soundDevices,
  printing,
  serial,
  clipboard,
  ...dosParts,
  ...shellParts,
  ...dpmiParts,
];
