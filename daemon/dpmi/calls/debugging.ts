import type { CallRow } from "../../guest/call_table.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { Host } from "../host.ts";
import { Watch, type Watchpoint } from "../watchpoints.ts";
import { pair } from "./pairs.ts";

function set({ regs, client, watchpoints }: Host): void {
  const type = regs.dh, size = type === Watch.EXECUTE ? 1 : regs.dl;
  regs.bx = watchpoints.add({
    clientId: client.id,
    address: pair(regs, "bx", "cx"),
    size,
    type,
    triggered: false,
  });
}

function named({ regs, watchpoints }: Host): Watchpoint {
  const point = watchpoints.points.get(regs.bx);
  if (!point) throw new DpmiError(Failure.BAD_HANDLE);
  return point;
}

function clear(host: Host): void {
  named(host);
  host.watchpoints.remove(host.regs.bx);
}

export const debuggingCalls: readonly CallRow<Host>[] = [
  [0x0b00, "set_watchpoint", set, "bx cx dh dl -> bx"],
  [0x0b01, "clear_watchpoint", clear, "bx ->"],
  [0x0b02, "get_watchpoint_state", (host) => host.regs.ax = Number(named(host).triggered), "bx -> ax"],
  [0x0b03, "reset_watchpoint", (host) => named(host).triggered = false, "bx ->"],
];
