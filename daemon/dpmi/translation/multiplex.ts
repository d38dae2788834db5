/** INT 2Fh in protected mode. */
import { Vector } from "../../dos/structures.ts";
import { findVendor } from "../calls/vendor.ts";
import type { DpmiServer } from "../server.ts";
import {
  type Argument,
  byFunction,
  callWith,
  each,
  input,
  passing,
  returning,
  textOutput,
  type Translation,
  update,
} from "./buffers.ts";
import { GET_XMS_ENTRY, getXmsEntry } from "./xms.ts";

function multiplex(...args: Argument[]): Translation {
  return passing(Vector.MULTIPLEX, ...args);
}

/** For a call that moves (E)SI past what it has read. */
function scanning(argument: Argument): Translation {
  return (server) => {
    const [moved] = callWith(server, Vector.MULTIPLEX, [argument]);
    server.setWide("si", server.wide("si") + moved);
  };
}

/** Function 1203h returns a segment alone. */
function getDosData(server: DpmiServer): void {
  const { regs } = server, esi = regs.esi;
  returning(Vector.MULTIPLEX, "ds:si")(server);
  regs.esi = esi;
}

/** Function 1211h has no error result, and so leaves the carry flag alone. */
function normalizeName(server: DpmiServer): void {
  server.regs.carry = false;
  multiplex(input("ds:si"), textOutput("es:di"))(server);
}

/** No virtual device has an entry point for protected mode. */
function getDeviceEntry(server: DpmiServer): void {
  server.regs.es = 0;
  server.setWide("di", 0);
}

function getVendorEntry(server: DpmiServer): void {
  if (findVendor(server)) server.regs.al = 0;
}

export const translateMultiplex = byFunction([
  [0x1203, getDosData],
  [0x1211, normalizeName],
  [0x1212, multiplex(input("es:di"))],
  ...each([0x1216, 0x1220, 0x4a01, 0x4a02], returning(Vector.MULTIPLEX, "es:di")),
  [0x1217, returning(Vector.MULTIPLEX, "ds:si")],
  [0x121a, scanning(input("ds:si"))],
  [0x121c, scanning(input("ds:si", ({ regs }) => regs.cx))],
  [0x121e, multiplex(input("ds:si"), input("es:di"))],
  [0x1221, multiplex(input("ds:si"), textOutput("es:di"))],
  [0x1225, multiplex(input("ds:si"))],
  [0x1226, multiplex(input("ds:dx"))],
  [0x1229, multiplex(update("ds:dx", ({ regs }) => regs.cx))],
  [0x1684, getDeviceEntry],
  [0x1686, ({ regs }) => regs.ax = 0],
  [0x168a, getVendorEntry],
  [GET_XMS_ENTRY, getXmsEntry],
]);
