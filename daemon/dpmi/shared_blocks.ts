/** The named blocks of memory that clients share. A block lasts as long as any handle to it. */
import { DpmiError, Failure } from "./errors.ts";
import type { DpmiServer } from "./server.ts";
import type { Client, SharedHandle } from "./state.ts";

const MAX_HANDLES = 1024;
/** Clients tell a new block by these bytes being zero. */
const CLEARED_BYTES = 16;

export function handlesNamed({ state }: DpmiServer, name: string): SharedHandle[] {
  return [...state.sharedHandles.values()].filter((handle) => handle.name === name);
}

export function sharedHandle({ state, client }: DpmiServer, number: number): SharedHandle {
  const handle = state.sharedHandles.get(number);
  if (handle?.clientId !== client.id) throw new DpmiError(Failure.BAD_HANDLE);
  return handle;
}

/** An empty block is of use as a lock. */
function createBlock({ machine, memory }: DpmiServer, size: number): { address: number; size: number } {
  if (size === 0) return { address: 0, size };
  const address = machine.extended.allocate(size);
  if (address === undefined) throw new DpmiError(Failure.NO_PHYSICAL_MEMORY);
  memory.fill(address, CLEARED_BYTES, 0);
  return { address, size };
}

/** Returns a new handle. The size counts only if there is no block of that name yet. */
export function openSharedBlock(server: DpmiServer, name: string, bytes: number): number {
  const { state, client } = server;
  if (state.sharedHandles.size === MAX_HANDLES) throw new DpmiError(Failure.NO_HANDLE);
  const { address, size } = handlesNamed(server, name)[0] ?? createBlock(server, bytes);
  const locks = { exclusive: 0, shared: 0 };
  state.sharedHandles.set(state.nextHandle, { clientId: client.id, name, address, size, locks });
  return state.nextHandle++;
}

function close(server: DpmiServer, number: number, { name, address, size }: SharedHandle): void {
  server.state.sharedHandles.delete(number);
  if (size > 0 && handlesNamed(server, name).length === 0) server.machine.extended.free(address);
}

export function closeSharedBlock(server: DpmiServer, number: number): void {
  close(server, number, sharedHandle(server, number));
}

export function closeSharedBlocksOf(server: DpmiServer, client: Client): void {
  for (const [number, handle] of server.state.sharedHandles) {
    if (handle.clientId === client.id) close(server, number, handle);
  }
}
