import type { CallRow } from "../../guest/call_table.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { Host } from "../host.ts";
import type { FarAddress } from "../state.ts";
import { EXCEPTION_COUNT, Stub } from "../stubs.ts";
import {
  hostStub,
  isHostStub,
  protectedVector,
  realVector,
  setProtectedVector,
  setRealVector,
} from "../vectors.ts";
import { pair, setPair } from "./pairs.ts";

function handlerArgument(host: Host): FarAddress {
  return { selector: host.descriptors.readable(host.regs.cx), offset: host.wide("dx") };
}

function returnHandler(host: Host, handler: FarAddress): void {
  host.regs.cx = handler.selector;
  host.setWide("dx", handler.offset);
}

function exceptionNumber({ regs }: Host): number {
  if (regs.bl >= EXCEPTION_COUNT) throw new DpmiError(Failure.BAD_VALUE);
  return regs.bl;
}

function getException(defaultKind: number): (host: Host) => void {
  return (host) => {
    const vector = exceptionNumber(host);
    returnHandler(host, host.client.exceptions.get(vector) ?? hostStub(defaultKind, vector));
  };
}

function setException(host: Host): void {
  const vector = exceptionNumber(host), handler = handlerArgument(host);
  if (isHostStub(handler, Stub.EXCEPTION, vector) || isHostStub(handler, Stub.EXTENDED_EXCEPTION, vector)) {
    host.client.exceptions.delete(vector);
  } else {
    host.client.exceptions.set(vector, handler);
  }
}

function setInterrupt(host: Host): void {
  // Programs put back a null vector that they have read from a table of their own.
  const handler = host.regs.cx === 0 ? { selector: 0, offset: host.wide("dx") } : handlerArgument(host);
  setProtectedVector(host, host.regs.bl, handler);
}

function virtualInterruptFlag(enable?: boolean): (host: Host) => void {
  return ({ regs }) => {
    regs.al = regs.interruptsEnabled ? 1 : 0;
    if (enable !== undefined) regs.interruptsEnabled = enable;
  };
}

export const interruptCalls: readonly CallRow<Host>[] = [
  [
    0x0200,
    "get_real_vector",
    (host) => setPair(host.regs, "cx", "dx", realVector(host, host.regs.bl)),
    "bl -> cx dx",
  ],
  [
    0x0201,
    "set_real_vector",
    (host) => setRealVector(host, host.regs.bl, pair(host.regs, "cx", "dx")),
    "bl cx dx",
  ],
  [0x0202, "get_exception_handler", getException(Stub.EXCEPTION), "bl -> cx edx"],
  [0x0203, "set_exception_handler", setException, "bl cx edx ->"],
  [
    0x0204,
    "get_vector",
    (host) => returnHandler(host, protectedVector(host.client, host.regs.bl)),
    "bl -> cx edx",
  ],
  [0x0205, "set_vector", setInterrupt, "bl cx edx ->"],
  [0x0210, "get_extended_exception_handler", getException(Stub.EXTENDED_EXCEPTION), "bl -> cx edx"],
  [0x0212, "set_extended_exception_handler", setException, "bl cx edx ->"],
  [0x0900, "disable_interrupts", virtualInterruptFlag(false), "-> al"],
  [0x0901, "enable_interrupts", virtualInterruptFlag(true), "-> al"],
  [0x0902, "get_interrupt_state", virtualInterruptFlag(), "-> al"],
];
