/** The extensions that a client can ask for by name. */
import type { CallRow } from "../../guest/call_table.ts";
import { LDT_SIZE, SERVER_CODE } from "../descriptors.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { DpmiServer } from "../server.ts";
import { Entry, Stub, stubOffset } from "../stubs.ts";

const DOS_EXTENSION = "MS-DOS";
/** Borland's 32-bit loader asks for this before it uses uncommitted pages. It has no entry point. */
const UNCOMMITTED_MEMORY = "VIRTUAL SUPPORT";

/** Whether DS:(E)SI names an extension. Its entry point, if it has one, goes to ES:(E)DI. */
export function findVendor(server: DpmiServer): boolean {
  const regs = server.regs,
    name = server.memory.text(server.descriptors.resolve(regs.ds, server.wide("si"), 1));
  if (name !== DOS_EXTENSION) return name === UNCOMMITTED_MEMORY;
  regs.es = SERVER_CODE;
  server.setWide("di", stubOffset(Stub.ENTRY, Entry.VENDOR));
  return true;
}

/** Function 0 returns the extension's version, and 100h a selector for the LDT. */
export function vendorEntry({ regs, client, descriptors, state }: DpmiServer): void {
  regs.carry = regs.ax !== 0 && regs.ax !== 0x100;
  if (regs.ax === 0) regs.ax = 0x100;
  else if (regs.ax === 0x100) {
    regs.ax = client.ldtSelector ??= descriptors.create(client, state.tables, LDT_SIZE - 1);
  }
}

function getVendorEntry(server: DpmiServer): void {
  if (!findVendor(server)) throw new DpmiError(Failure.UNSUPPORTED);
}

export const vendorCalls: readonly CallRow<DpmiServer>[] = [[
  0x0a00,
  "get_vendor_entry",
  getVendorEntry,
  "-> es edi",
]];
