import type { CallRow } from "../../guest/call_table.ts";
import { readVector, writeVector } from "../../guest/vectors.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { DpmiServer } from "../server.ts";
import type { FarAddress } from "../state.ts";
import { EXCEPTION_COUNT, Stub } from "../stubs.ts";
import { isServerStub, protectedVector, serverStub, setProtectedVector } from "../vectors.ts";
import { pair, setPair } from "./pairs.ts";

function handlerArgument(server: DpmiServer): FarAddress {
  return { selector: server.descriptors.readable(server.regs.cx), offset: server.wide("dx") };
}

function returnHandler(server: DpmiServer, handler: FarAddress): void {
  server.regs.cx = handler.selector;
  server.setWide("dx", handler.offset);
}

function exceptionNumber({ regs }: DpmiServer): number {
  if (regs.bl >= EXCEPTION_COUNT) throw new DpmiError(Failure.BAD_VALUE);
  return regs.bl;
}

function getException(defaultKind: number): (server: DpmiServer) => void {
  return (server) => {
    const vector = exceptionNumber(server);
    returnHandler(server, server.client.exceptions.get(vector) ?? serverStub(defaultKind, vector));
  };
}

function setException(server: DpmiServer): void {
  const vector = exceptionNumber(server), handler = handlerArgument(server);
  if (
    isServerStub(handler, Stub.EXCEPTION, vector) || isServerStub(handler, Stub.EXTENDED_EXCEPTION, vector)
  ) {
    server.client.exceptions.delete(vector);
  } else {
    server.client.exceptions.set(vector, handler);
  }
}

function setInterrupt(server: DpmiServer): void {
  // Programs put back a null vector that they have read from a table of their own.
  const handler = server.regs.cx === 0 ? { selector: 0, offset: server.wide("dx") } : handlerArgument(server);
  setProtectedVector(server, server.regs.bl, handler);
}

function virtualInterruptFlag(enable?: boolean): (server: DpmiServer) => void {
  return ({ regs }) => {
    regs.al = regs.interruptsEnabled ? 1 : 0;
    if (enable !== undefined) regs.interruptsEnabled = enable;
  };
}

export const interruptCalls: readonly CallRow<DpmiServer>[] = [
  [
    0x0200,
    "get_real_vector",
    (server) => setPair(server.regs, "cx", "dx", readVector(server.memory, server.regs.bl)),
    "bl -> cx dx",
  ],
  [
    0x0201,
    "set_real_vector",
    (server) => writeVector(server.memory, server.regs.bl, pair(server.regs, "cx", "dx")),
    "bl cx dx",
  ],
  [0x0202, "get_exception_handler", getException(Stub.EXCEPTION), "bl -> cx edx"],
  [0x0203, "set_exception_handler", setException, "bl cx edx ->"],
  [
    0x0204,
    "get_vector",
    (server) => returnHandler(server, protectedVector(server.client, server.regs.bl)),
    "bl -> cx edx",
  ],
  [0x0205, "set_vector", setInterrupt, "bl cx edx ->"],
  [0x0210, "get_extended_exception_handler", getException(Stub.EXTENDED_EXCEPTION), "bl -> cx edx"],
  [0x0212, "set_extended_exception_handler", setException, "bl cx edx ->"],
  [0x0900, "disable_interrupts", virtualInterruptFlag(false), "-> al"],
  [0x0901, "enable_interrupts", virtualInterruptFlag(true), "-> al"],
  [0x0902, "get_interrupt_state", virtualInterruptFlag(), "-> al"],
];
