import { HOST_CODE } from "./descriptors.ts";
import type { Host } from "./host.ts";
import type { Client, FarAddress } from "./state.ts";
import { PASSED_UP, realStub, Stub, stubOffset } from "./stubs.ts";

export const VECTOR_TABLE_SIZE = 0x400;

export function realVector(host: Host, vector: number): number {
  return host.memory.u32(vector * 4);
}

export function setRealVector(host: Host, vector: number, pointer: number): void {
  host.memory.setU32(vector * 4, pointer);
}

export function hostStub(kind: number, index: number): FarAddress {
  return { selector: HOST_CODE, offset: stubOffset(kind, index) };
}

export function isHostStub(address: FarAddress, kind: number, index: number): boolean {
  return address.selector === HOST_CODE && address.offset === stubOffset(kind, index);
}

export function protectedVector(client: Client, vector: number): FarAddress {
  return client.interrupts.get(vector) ?? hostStub(Stub.INTERRUPT, vector);
}

function passUpStub(client: Client, vector: number): number {
  return realStub(Stub.PASS_UP, client.id * PASSED_UP.length + PASSED_UP.indexOf(vector));
}

export function setProtectedVector(host: Host, vector: number, handler: FarAddress): void {
  const client = host.client;
  if (isHostStub(handler, Stub.INTERRUPT, vector)) {
    client.interrupts.delete(vector);
    releaseRealVector(host, client, vector);
    return;
  }
  client.interrupts.set(vector, handler);
  if (PASSED_UP.includes(vector) && !client.takenVectors.has(vector)) {
    client.takenVectors.set(vector, realVector(host, vector));
    setRealVector(host, vector, passUpStub(client, vector));
  }
}

/** Gives a passed-up vector back, unless another handler has been put in front of the host's. */
export function releaseRealVector(host: Host, client: Client, vector: number): void {
  const previous = client.takenVectors.get(vector);
  if (previous === undefined || realVector(host, vector) !== passUpStub(client, vector)) return;
  setRealVector(host, vector, previous);
  client.takenVectors.delete(vector);
}

/** Puts back any real-mode vector that a client has left pointing to one of its callbacks. */
export function unhookCallback(host: Host, client: Client, index: number): void {
  const stub = realStub(Stub.CALLBACK, index);
  for (let at = 0; at < VECTOR_TABLE_SIZE; at += 4) {
    if (host.memory.u32(at) === stub) host.memory.write(at, client.firstVectors.subarray(at, at + 4));
  }
}
