import type { CallRow } from "../../guest/call_table.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { DpmiServer } from "../server.ts";
import { Watch, type Watchpoint } from "../watchpoints.ts";
import { pair } from "./pairs.ts";

function set({ regs, client, watchpoints }: DpmiServer): void {
  const type = regs.dh, size = type === Watch.EXECUTE ? 1 : regs.dl;
  regs.bx = watchpoints.add({
    clientId: client.id,
    address: pair(regs, "bx", "cx"),
    size,
    type,
    triggered: false,
  });
}

function named({ regs, watchpoints }: DpmiServer): Watchpoint {
  const point = watchpoints.points.get(regs.bx);
  if (!point) throw new DpmiError(Failure.BAD_HANDLE);
  return point;
}

function clear(server: DpmiServer): void {
  named(server);
  server.watchpoints.remove(server.regs.bx);
}

export const debuggingCalls: readonly CallRow<DpmiServer>[] = [
  [0x0b00, "set_watchpoint", set, "bx cx dh dl -> bx"],
  [0x0b01, "clear_watchpoint", clear, "bx ->"],
  [0x0b02, "get_watchpoint_state", (server) => server.regs.ax = Number(named(server).triggered), "bx -> ax"],
  [0x0b03, "reset_watchpoint", (server) => named(server).triggered = false, "bx ->"],
];
