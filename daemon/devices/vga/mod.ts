import { Bop } from "../../guest/memory_map.ts";
import type { PortHook, Vdd, Vdm } from "../../vdd/vdd.ts";
import { viewer } from "../viewer/mod.ts";
import { Adapter } from "./adapter.ts";
import { videoInterrupt } from "./bios/mod.ts";
import { leaveGraphics } from "./bios/modes.ts";
import { DIRECT_CALLS } from "./bios/vbe.ts";
import { readPort, writePort } from "./ports.ts";
import { installRom, Vector } from "./rom.ts";

const PALETTE_FUNCTION = 0x10;

function attach(vdm: Vdm): void {
  let adapter: Adapter | undefined, program = "";
  const title = () => program.slice(program.lastIndexOf("\\") + 1) || "DOS";
  const use = () => adapter ??= new Adapter(vdm, title);

  const ports: PortHook = {
    readByte: (port) => readPort(use().card, port),
    writeByte: (port, value) => writePort(use().card, port, value),
  };
  // 3BCh to 3BFh belong to a printer port.
  vdm.hookPorts(0x3b0, 0x3bb, ports);
  vdm.hookPorts(0x3c0, 0x3df, ports);
  vdm.hookInterrupt(Vector.VIDEO, () => {
    if (vdm.regs.ah === PALETTE_FUNCTION) adapter?.cardInUse?.raster.beforeChange();
    return videoInterrupt(use());
  });
  DIRECT_CALLS.forEach((call, i) => vdm.hookBop(Bop.VIDEO + i, () => call(use())));

  vdm.on("boot", () => installRom(vdm));
  vdm.on("programStart", ({ path }) => {
    program = path;
    if (vdm.options.window) use().monitor.followModeSet();
  });
  vdm.on("finish", () => {
    try {
      if (vdm.options.screenshot !== undefined && program) use().screenshot!.write();
    } finally {
      if (adapter) leaveGraphics(adapter);
      adapter?.cardInUse?.release();
    }
  });
}

export const videoDevices: readonly Vdd[] = [viewer, { name: "vga", attach }];
