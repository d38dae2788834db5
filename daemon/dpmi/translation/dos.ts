/** INT 21h for protected-mode callers, as the "MS-DOS" extension of Windows has it. */
import { dosCall } from "../../dos/dispatch.ts";
import { LONG_POSITION_SIZE } from "../../dos/calls/long_seek.ts";
import { Vector } from "../../dos/structures.ts";
import { struct } from "../../guest/struct.ts";
import type { DpmiServer } from "../server.ts";
import {
  type Argument,
  byFunction,
  callWith,
  each,
  input,
  output,
  passing,
  returning,
  textOutput,
  textUpdate,
  type Translation,
  update,
} from "./buffers.ts";
import { getDta, printString, setDta, transfer, withDta } from "./dos_files.ts";
import {
  allocateMemory,
  closeChildPsp,
  freeMemory,
  getPsp,
  getVector,
  resizeMemory,
  setVector,
  withPspIn,
} from "./dos_process.ts";
import { exec } from "./exec.ts";
import { pointedAt } from "./lasting.ts";

const FIND_DATA_SIZE = 43;
const LONG_FIND_DATA_SIZE = 318;
const FCB_SIZE = 37;
const FCB_EXTENSION = 7;
const DEFAULT_RECORD_SIZE = 128;
const PARAMETER_LIST_SIZE = 22;
const MAX_CONTROL_BLOCK = 0x200;
const EXIT = dosCall("exit");

const Fcb = struct({ recordSize: [0x0e, "u16"] });
const CountryTable = struct({ segment: [3, "u16"] });

function dos(...args: Argument[]): Translation {
  return passing(Vector.DOS, ...args);
}

function fcbExtension(server: DpmiServer): number {
  const fcb = server.descriptors.resolve(server.regs.ds, server.wide("dx"), 1);
  return server.memory.u8(fcb) === 0xff ? FCB_EXTENSION : 0;
}

const countInCx = ({ regs }: DpmiServer) => regs.cx;
const path = dos(input("ds:dx"));
const twoPaths = dos(input("ds:dx"), input("es:di"));
const trueName = dos(input("ds:si"), textOutput("es:di"));
const currentDirectory = dos(textOutput("ds:si"));
const extendedOpen = dos(input("ds:si"));
const readLine = dos(update("ds:dx", (server, start) => server.memory.u8(start()) + 2));
const controlData = dos(update("ds:dx", countInCx));
const fcb = dos(update("ds:dx", (server) => fcbExtension(server) + FCB_SIZE));
const fcbSearch = withDta((server) => fcbExtension(server) + 33, fcb);
const countryInfo = dos(output("ds:dx", 34));

function parseFileName(server: DpmiServer): void {
  const [moved] = callWith(server, Vector.DOS, [input("ds:si", lineSize), update("es:di", 16)]);
  server.setWide("si", server.wide("si") + moved);
}

/** The text up to the first control character other than a tab, which ends any file name. */
function lineSize({ memory }: DpmiServer, start: () => number): number {
  const bytes = memory.view(start(), 128);
  return bytes.findIndex((byte) => byte < 0x20 && byte !== 9) + 1 || bytes.length;
}

/** Functions 14h, 15h, 21h and 22h move one record through the DTA, and 27h and 28h move CX. */
function fcbRecords(count: (server: DpmiServer) => number): Translation {
  return withDta((server) => {
    const address = pointedAt(server, "ds:dx", 1) + fcbExtension(server);
    return count(server) * (Fcb.at(server.memory, address).recordSize || DEFAULT_RECORD_SIZE);
  }, fcb);
}

/** Functions 6502h to 6507h return a byte and a real-mode pointer to a table. */
function getCountryTable(server: DpmiServer): void {
  const { regs, memory, descriptors, client } = server, address = pointedAt(server, "es:di", 1);
  callWith(server, Vector.DOS, [update("es:di", countInCx)]);
  if (regs.carry) return;
  const table = CountryTable.at(memory, address);
  table.segment = descriptors.forSegment(client, table.segment);
}

function nameAndPassword({ memory }: DpmiServer, start: () => number): number {
  const name = memory.text(start()).length + 1;
  return name + memory.text(start() + name).length + 1;
}

/** The block of 440Ch and 440Dh has no stated size, so it is taken to reach as far as it can. */
function controlBlockSize(server: DpmiServer): number {
  return Math.min(MAX_CONTROL_BLOCK, server.descriptors.limit(server.regs.ds) + 1 - server.wide("dx"));
}

/** INT 25h and 26h, which leave the flags on the stack. There are no sectors, so no data is passed. */
export function transferSectors(vector: number): (server: DpmiServer) => boolean {
  return (server) => {
    const { regs } = server, { flags, cx } = regs;
    // A count of zero keeps a resident handler from following a pointer that means nothing.
    regs.cx = 0;
    server.inRealMode(() => server.machine.callInterrupt(vector));
    regs.cx = cx;
    server.cpu.push(flags, server.wordSize);
    return true;
  };
}

const BY_AH: [number, Translation][] = [
  [0x09, printString],
  [0x0a, readLine],
  ...each([0x0f, 0x10, 0x13, 0x16, 0x17, 0x23, 0x24], fcb),
  ...each([0x11, 0x12], fcbSearch),
  ...each([0x14, 0x15, 0x21, 0x22], fcbRecords(() => 1)),
  ...each([0x27, 0x28], fcbRecords(countInCx)),
  [0x1a, setDta],
  ...each([0x1b, 0x1c, 0x1f, 0x32], returning(Vector.DOS, "ds:bx")),
  [0x25, setVector],
  ...each([0x26, 0x55], withPspIn("dx")),
  [0x29, parseFileName],
  [0x2f, getDta],
  ...each([0x34, 0x52], returning(Vector.DOS, "es:bx")),
  [0x35, getVector],
  [0x38, (server) => (server.regs.dx === 0xffff ? dos() : countryInfo)(server)],
  ...each([0x39, 0x3a, 0x3b, 0x3c, 0x3d, 0x41, 0x43, 0x5b], path),
  [0x3f, transfer("read")],
  [0x40, transfer("write")],
  [0x47, currentDirectory],
  [0x48, allocateMemory],
  [0x49, freeMemory],
  [0x4a, resizeMemory],
  [0x4b, exec],
  [0x4e, withDta(() => FIND_DATA_SIZE, path)],
  [0x4f, withDta(() => FIND_DATA_SIZE, dos())],
  [0x50, withPspIn("bx")],
  ...each([0x51, 0x62], getPsp),
  [0x53, dos(input("ds:si", 53), update("es:bp", 33))],
  [0x56, twoPaths],
  [0x5a, dos(textUpdate("ds:dx"))],
  [0x60, trueName],
  [0x69, dos(update("ds:dx", 25))],
  [0x6c, extendedOpen],
];

const BY_AX: [number, Translation][] = [
  [0x0c0a, readLine],
  ...each([0x4402, 0x4403, 0x4404, 0x4405], controlData),
  ...each([0x440c, 0x440d], dos(update("ds:dx", controlBlockSize))),
  ...each([0x5702, 0x5703], dos(update("es:di", countInCx))),
  ...each([0x5d00, 0x5d01, 0x5d0a], dos(input("ds:dx", PARAMETER_LIST_SIZE))),
  [0x5d06, returning(Vector.DOS, "ds:si")],
  [0x5e00, dos(output("ds:dx", 16))],
  [0x5e01, dos(input("ds:dx", 16))],
  [0x5e02, dos(input("ds:si", countInCx))],
  [0x5e03, dos(output("es:di", 64, countInCx))],
  [0x5f02, dos(textOutput("ds:si"), textOutput("es:di"))],
  [0x5f03, dos(input("ds:si"), input("es:di", nameAndPassword))],
  [0x5f04, dos(input("ds:si"))],
  [0x6300, returning(Vector.DOS, "ds:si")],
  [0x6501, dos(update("es:di", countInCx))],
  ...each([0x6502, 0x6503, 0x6504, 0x6505, 0x6506, 0x6507], getCountryTable),
  ...each([0x6521, 0x65a1], controlData),
  ...each([0x6522, 0x65a2], dos(textUpdate("ds:dx"))),
  ...each([0x7139, 0x713a, 0x713b, 0x7141, 0x7143], path),
  [0x7142, dos(update("ds:dx", LONG_POSITION_SIZE))],
  [0x7147, currentDirectory],
  [0x714e, dos(input("ds:dx"), output("es:di", LONG_FIND_DATA_SIZE))],
  [0x714f, dos(output("es:di", LONG_FIND_DATA_SIZE))],
  [0x7156, twoPaths],
  [0x7160, trueName],
  ...each([0x716c, 0x71a9], extendedOpen),
  [0x71a0, dos(input("ds:dx"), update("es:di", countInCx))],
  [0x71a6, dos(output("ds:dx", 52))],
  [
    0x71a7,
    (server) => callWith(server, Vector.DOS, [server.regs.bl === 0 ? input("ds:si", 8) : output("es:di", 8)]),
  ],
  [
    0x71a8,
    (server) =>
      callWith(server, Vector.DOS, [input("ds:si"), update("es:di", server.regs.dh === 0 ? 11 : 13)]),
  ],
  [0x7302, dos(update("es:di", countInCx))],
  [0x7303, dos(input("ds:dx"), update("es:di", countInCx))],
];

const translateCall = byFunction(BY_AX, BY_AH);

export function translateDos(server: DpmiServer): boolean {
  const regs = server.regs;
  if (regs.ah === 0) {
    if (closeChildPsp(server)) return true;
    // DOS would look for the PSP at CS, which is the server's after a switch.
    regs.ax = EXIT;
  }
  return translateCall(server);
}
