/** LPT1 to LPT3: DOS, INT 17h and the I/O ports all lead to one spooler for each. */
import { lazy, portsOf } from "../common/lazy.ts";
import { PARALLEL_ADAPTER, plugIn } from "../devices/ports/adapter.ts";
import type { Vdd, Vdm } from "../vdd/vdd.ts";
import { printerInterrupt } from "./bios_calls.ts";
import { ParallelPort } from "./parallel_port.ts";
import { PrintRoom } from "./print_room.ts";

function plugInPrinters(vdm: Vdm, room: () => PrintRoom): void {
  for (const index of vdm.options.printers.keys()) {
    plugIn(
      vdm,
      PARALLEL_ADAPTER,
      index,
      portsOf(lazy(() => new ParallelPort(vdm, index, room().port(index)))),
    );
  }
}

export const printing: Vdd = {
  name: "parallel ports",
  attach(vdm) {
    const room = lazy(() => new PrintRoom(vdm));
    vdm.provide("printerPorts", room);
    vdm.hookInterrupt(0x17, () => printerInterrupt(vdm));
    if (vdm.options.printers.size > 0) vdm.on("start", () => plugInPrinters(vdm, room));
  },
};
