/** INT 2Fh in protected mode. */
import { Vector } from "../../dos/structures.ts";
import { findVendor } from "../calls/vendor.ts";
import type { DpmiServer } from "../server.ts";
import { byFunction, each, returning } from "./buffers.ts";
import { INTERNAL_TRANSLATIONS } from "./internal.ts";
import { GET_XMS_ENTRY, getXmsEntry } from "./xms.ts";

/** No virtual device has an entry point for protected mode. */
function getDeviceEntry(server: DpmiServer): void {
  server.regs.es = 0;
  server.setWide("di", 0);
}

function getVendorEntry(server: DpmiServer): void {
  if (findVendor(server)) server.regs.al = 0;
}

export const translateMultiplex = byFunction([
  ...INTERNAL_TRANSLATIONS,
  ...each([0x4a01, 0x4a02, 0x4a03, 0x4a04], returning(Vector.MULTIPLEX, "es:di")),
  [0x1684, getDeviceEntry],
  [0x1686, ({ regs }) => regs.ax = 0],
  [0x168a, getVendorEntry],
  [GET_XMS_ENTRY, getXmsEntry],
]);
