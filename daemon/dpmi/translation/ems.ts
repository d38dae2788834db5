/** The calls of INT 67h that take a pointer. Segments inside their structures stay those of real mode. */
import { EMS_VECTOR } from "../../bios/memory/mod.ts";
import type { DpmiServer } from "../server.ts";
import { type Argument, byFunction, each, input, passing, type Translation, update } from "./buffers.ts";

const Query = {
  HANDLES: 0x4b00,
  WHOLE_MAP_SIZE: 0x4e03,
  PARTIAL_MAP_SIZE: 0x4f02,
  MAPPABLE_PAGES: 0x5801,
} as const;
const NAME_SIZE = 8;
const MOVE_REQUEST_SIZE = 18;
const HARDWARE_INFO_SIZE = 10;

function ems(...args: Argument[]): Translation {
  return passing(EMS_VECTOR, ...args);
}

/** Asks the driver. `pages` is the argument that function 4F02h takes. */
function ask(server: DpmiServer, call: number, result: "al" | "bx" | "cx", pages = 0): number {
  return server.query(({ regs }) => {
    regs.ax = call;
    regs.bx = pages;
    server.machine.callInterrupt(EMS_VECTOR);
    return regs.ah === 0 ? regs[result] : 0;
  });
}

const wholeMap = (server: DpmiServer) => ask(server, Query.WHOLE_MAP_SIZE, "al");
const perHandle = (bytes: number) => (server: DpmiServer) => ask(server, Query.HANDLES, "bx") * bytes;

function listedPages(server: DpmiServer): number {
  return server.memory.u16(server.descriptors.resolve(server.regs.ds, server.wide("si"), 2));
}

/** The size of a saved map is the driver's secret, so as much is sent as a whole one would take. */
function partialMap(server: DpmiServer): number {
  const room = server.descriptors.limit(server.regs.ds) + 1 - server.wide("si");
  return Math.min(wholeMap(server), room);
}

export const translateEms = byFunction([
  [0x4e00, ems(update("es:di", wholeMap))],
  [0x4e01, ems(input("ds:si", wholeMap))],
  [0x4e02, ems(input("ds:si", wholeMap), update("es:di", wholeMap))],
  [
    0x4f00,
    ems(
      input("ds:si", (server) => 2 + 2 * listedPages(server)),
      update("es:di", (server) => ask(server, Query.PARTIAL_MAP_SIZE, "al", listedPages(server))),
    ),
  ],
  [0x4f01, ems(input("ds:si", partialMap))],
  [0x5300, ems(update("es:di", NAME_SIZE))],
  ...each([0x5301, 0x5401], ems(input("ds:si", NAME_SIZE))),
  [0x5400, ems(update("es:di", perHandle(2 + NAME_SIZE)))],
  [0x5800, ems(update("es:di", (server) => ask(server, Query.MAPPABLE_PAGES, "cx") * 4))],
  [0x5900, ems(update("es:di", HARDWARE_INFO_SIZE))],
], [
  [0x4d, ems(update("es:di", perHandle(4)))],
  [0x50, ems(input("ds:si", ({ regs }) => regs.cx * 4))],
  [0x57, ems(input("ds:si", MOVE_REQUEST_SIZE))],
]);
