/** The XMS driver's entry point for protected-mode callers. */
import { Move } from "../../bios/memory/xms.ts";
import { farPointer } from "../../cpu/memory.ts";
import { Vector } from "../../dos/structures.ts";
import { SERVER_CODE } from "../descriptors.ts";
import type { DpmiServer } from "../server.ts";
import { PrivateArea } from "../state.ts";
import { Entry, Stub, stubOffset } from "../stubs.ts";
import { BUFFER_SIZE, bufferAddress } from "./buffers.ts";
import { pointedAt } from "./lasting.ts";

export const GET_XMS_ENTRY = 0x4310;

const MOVE = 0x0b;
const MOVE_SIZE = 16;
const SUCCESS = 1;
/** The data of a move follows its request in the buffer. */
const DATA = PrivateArea.BUFFER + MOVE_SIZE, DATA_SIZE = BUFFER_SIZE - MOVE_SIZE;

export function getXmsEntry(server: DpmiServer): void {
  server.regs.es = SERVER_CODE;
  server.setWide("bx", stubOffset(Stub.ENTRY, Entry.XMS));
}

function callDriver(server: DpmiServer): void {
  const [segment, offset] = server.query(({ regs }) => {
    regs.ax = GET_XMS_ENTRY;
    server.machine.callInterrupt(Vector.MULTIPLEX);
    return [regs.es, regs.bx];
  });
  server.inRealMode(() => server.machine.callFar(segment, offset));
}

/** With handle 0, a 16-bit client gives a selector and an offset, and a 32-bit one an offset in DS. */
function clientData({ client, descriptors, regs }: DpmiServer, pointer: number, length: number): number {
  return client.is32
    ? descriptors.resolve(regs.ds, pointer, length)
    : descriptors.resolve(pointer >>> 16, pointer & 0xffff, length);
}

/** The client's own memory goes through the buffer, a part at a time. */
function move(server: DpmiServer): void {
  const { regs, memory, client } = server, { si } = regs;
  const { length, sourceHandle, sourceOffset, targetHandle, targetOffset } = Move.at(
    memory,
    pointedAt(server, "ds:si", MOVE_SIZE),
  );
  const source = sourceHandle ? undefined : clientData(server, sourceOffset, length);
  const target = targetHandle ? undefined : clientData(server, targetOffset, length);
  const data = bufferAddress(server, DATA), dataPointer = farPointer(client.privateSegment, DATA);
  let done = 0;
  do {
    const part = sourceHandle && targetHandle ? length : Math.min(length - done, DATA_SIZE);
    if (source !== undefined) memory.copy(data, source + done, part);
    Object.assign(Move.at(memory, bufferAddress(server)), {
      length: part,
      sourceHandle,
      sourceOffset: sourceHandle ? sourceOffset + done : dataPointer,
      targetHandle,
      targetOffset: targetHandle ? targetOffset + done : dataPointer,
    });
    regs.ah = MOVE;
    regs.si = PrivateArea.BUFFER;
    callDriver(server);
    if (regs.ax === SUCCESS && target !== undefined) memory.copy(target + done, data, part);
    done += part;
  } while (regs.ax === SUCCESS && done < length);
  regs.si = si;
}

export function xmsEntry(server: DpmiServer): void {
  if (server.regs.ah === MOVE) move(server);
  else callDriver(server);
}
