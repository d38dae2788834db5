/** DOS's own services, INT 2Fh/12xxh, in protected mode. */
import { dosCall } from "../../dos/dispatch.ts";
import { Vector } from "../../dos/structures.ts";
import type { DpmiServer } from "../server.ts";
import {
  type Argument,
  callReturning,
  callWith,
  each,
  input,
  passing,
  returning,
  textOutput,
  type Translation,
  update,
} from "./buffers.ts";
import { translateDos } from "./dos.ts";

const REFERENCE_COUNT_SIZE = 2;
const LONGEST_TABLE = 0xffff;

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

/** Function 1214h reads nothing through its pointers, so their selectors can stand for segments. */
function comparePointers(server: DpmiServer): void {
  const { regs } = server, { ds, es } = regs;
  const [first, second] = [server.wide("si"), server.wide("di")];
  server.inRealMode(() => {
    Object.assign(regs, { ds, es });
    server.machine.callInterrupt(Vector.MULTIPLEX);
  });
  if (first >>> 16 !== second >>> 16) Object.assign(regs, { zero: false, carry: first < second });
}

/** Function 121Dh reads bytes until their sum is more than DX. */
function bytesToSubtract(server: DpmiServer): number {
  const { regs, memory, descriptors } = server;
  let count = 0;
  for (let sum = 0; sum <= regs.dx && count < LONGEST_TABLE; count++) {
    sum += memory.u8(descriptors.resolve(regs.ds, server.wide("si") + count, 1));
  }
  return count;
}

/** Function 122Bh is INT 21h/44h with the subfunction in BP. */
function ioctl(server: DpmiServer): void {
  server.regs.ax = dosCall("ioctl") | server.regs.bp & 0xff;
  if (!translateDos(server)) passing(Vector.DOS)(server);
}

/** Calls real mode with the word that is on top of the caller's stack on top of that one. */
function callWithPushedWord(server: DpmiServer): () => void {
  const { cpu } = server;
  const word = cpu.pop(2);
  cpu.push(word, 2);
  return () => {
    cpu.push(word, 2);
    server.machine.callInterrupt(Vector.MULTIPLEX);
  };
}

export const INTERNAL_TRANSLATIONS: [number, Translation][] = [
  [0x1203, getDosData],
  ...each([0x1204, 0x1205, 0x1213, 0x1219], (server) => server.inRealMode(callWithPushedWord(server))),
  [0x1208, multiplex(update("es:di", REFERENCE_COUNT_SIZE))],
  [0x1211, normalizeName],
  [0x1212, multiplex(input("es:di"))],
  [0x1214, comparePointers],
  ...each([0x1216, 0x1220], returning(Vector.MULTIPLEX, "es:di")),
  [0x1217, (server) => callReturning(server, "ds:si", callWithPushedWord(server))],
  [0x121a, scanning(input("ds:si"))],
  [0x121c, scanning(input("ds:si", ({ regs }) => regs.cx))],
  [0x121d, scanning(input("ds:si", bytesToSubtract))],
  [0x121e, multiplex(input("ds:si"), input("es:di"))],
  [0x121f, (server) => callReturning(server, "es:di", callWithPushedWord(server))],
  [0x1221, multiplex(input("ds:si"), textOutput("es:di"))],
  [0x1225, multiplex(input("ds:si"))],
  [0x1226, multiplex(input("ds:dx"))],
  [0x1229, multiplex(update("ds:dx", ({ regs }) => regs.cx))],
  [0x122b, ioctl],
];
