import { readVector, VECTOR_TABLE_SIZE, writeVector } from "../guest/vectors.ts";
import { SERVER_CODE } from "./descriptors.ts";
import type { DpmiServer } from "./server.ts";
import type { Client, FarAddress } from "./state.ts";
import { PASSED_UP, realStub, Stub, stubOffset } from "./stubs.ts";

export function serverStub(kind: number, index: number): FarAddress {
  return { selector: SERVER_CODE, offset: stubOffset(kind, index) };
}

export function isServerStub(address: FarAddress, kind: number, index: number): boolean {
  return address.selector === SERVER_CODE && address.offset === stubOffset(kind, index);
}

export function protectedVector(client: Client, vector: number): FarAddress {
  return client.interrupts.get(vector) ?? serverStub(Stub.INTERRUPT, vector);
}

function passUpStub(client: Client, vector: number): number {
  return realStub(Stub.PASS_UP, client.id * PASSED_UP.length + PASSED_UP.indexOf(vector));
}

export function setProtectedVector(server: DpmiServer, vector: number, handler: FarAddress): void {
  const client = server.client;
  if (isServerStub(handler, Stub.INTERRUPT, vector)) {
    client.interrupts.delete(vector);
    releaseRealVector(server, client, vector);
    return;
  }
  client.interrupts.set(vector, handler);
  if (PASSED_UP.includes(vector) && !client.takenVectors.has(vector)) {
    client.takenVectors.set(vector, readVector(server.memory, vector));
    writeVector(server.memory, vector, passUpStub(client, vector));
  }
}

/** Gives a passed-up vector back, unless another handler has been put in front of the server's. */
export function releaseRealVector(server: DpmiServer, client: Client, vector: number): void {
  const previous = client.takenVectors.get(vector);
  if (previous === undefined || readVector(server.memory, vector) !== passUpStub(client, vector)) return;
  writeVector(server.memory, vector, previous);
  client.takenVectors.delete(vector);
}

/** Puts back any real-mode vector that a client has left pointing to one of its callbacks. */
export function unhookCallback(server: DpmiServer, client: Client, index: number): void {
  const stub = realStub(Stub.CALLBACK, index);
  for (let at = 0; at < VECTOR_TABLE_SIZE; at += 4) {
    if (server.memory.u32(at) === stub) server.memory.write(at, client.firstVectors.subarray(at, at + 4));
  }
}
