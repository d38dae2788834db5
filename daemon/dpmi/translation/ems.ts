/** The calls of INT 67h that take a pointer. Segments inside their structures stay those of real mode. */
import { EmsError } from "../../bios/memory/expanded_memory.ts";
import { EMS_VECTOR } from "../../bios/memory/mod.ts";
import type { DpmiServer } from "../server.ts";
import {
  type Argument,
  byFunction,
  each,
  input,
  passing,
  type Translation,
  update,
  warnOfRefusal,
} from "./buffers.ts";
import { callPointingAt, isConventional, pointedAt } from "./lasting.ts";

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

function refuse(server: DpmiServer, call: string, why: string): void {
  warnOfRefusal(server, `EMS function ${call}`, why);
  server.regs.ah = EmsError.BAD_FUNCTION;
}

/** Function 5B00h returns the pointer that 5B01h was given, which may be null. */
function getSaveArea(server: DpmiServer): void {
  const { regs } = server;
  const segment = server.inRealMode(() => {
    server.machine.callInterrupt(EMS_VECTOR);
    return regs.es;
  });
  if (regs.ah !== 0) return;
  regs.es = segment === 0 && regs.di === 0 ? 0 : server.descriptors.forSegment(server.client, segment);
  server.setWide("di", regs.di);
}

/** The driver keeps the pointer and writes through it later, so a copy will not do. */
function setSaveArea(server: DpmiServer): void {
  const isNull = server.regs.es < 4 || server.regs.bl !== 0, size = wholeMap(server);
  const address = isNull ? 0 : pointedAt(server, "es:di", size);
  if (isConventional(address, size)) callPointingAt(server, EMS_VECTOR, "es:di", address);
  else refuse(server, "5B01h", "its save area must be in the first megabyte");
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
  ...each([0x5500, 0x5501], (server) => refuse(server, "55h", "it jumps to real-mode code")),
  ...each([0x5600, 0x5601], (server) => refuse(server, "56h", "it calls real-mode code")),
  [0x5800, ems(update("es:di", (server) => ask(server, Query.MAPPABLE_PAGES, "cx") * 4))],
  [0x5900, ems(update("es:di", HARDWARE_INFO_SIZE))],
  [0x5b00, getSaveArea],
  [0x5b01, setSaveArea],
], [
  [0x4d, ems(update("es:di", perHandle(4)))],
  [0x50, ems(input("ds:si", ({ regs }) => regs.cx * 4))],
  [0x57, ems(input("ds:si", MOVE_REQUEST_SIZE))],
]);
