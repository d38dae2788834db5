/** A client's blocks of linear memory, by handle. */
import { DpmiError, Failure } from "./errors.ts";
import type { DpmiServer } from "./server.ts";
import type { MemoryBlock } from "./state.ts";

export const PAGE_SIZE = 0x1000;

function wholePages(size: number): number {
  if (size === 0) throw new DpmiError(Failure.BAD_VALUE);
  return Math.ceil(size / PAGE_SIZE) * PAGE_SIZE;
}

export function blockOf({ client }: DpmiServer, handle: number): MemoryBlock {
  const block = client.blocks.get(handle);
  if (!block) throw new DpmiError(Failure.BAD_HANDLE);
  return block;
}

/** Returns the handle. */
export function allocateBlock(server: DpmiServer, bytes: number): number {
  const size = wholePages(bytes), address = server.machine.extended.allocate(size);
  if (address === undefined) throw new DpmiError(Failure.NO_PHYSICAL_MEMORY);
  const handle = server.state.nextHandle++;
  server.client.blocks.set(handle, { address, size });
  return handle;
}

/** Returns the block's address, which may be new. */
export function resizeBlock(server: DpmiServer, handle: number, bytes: number): number {
  const block = blockOf(server, handle), size = wholePages(bytes);
  const address = server.machine.extended.resize(block.address, size);
  if (address === undefined) throw new DpmiError(Failure.NO_PHYSICAL_MEMORY);
  block.size = size;
  return block.address = address;
}

export function freeBlock(server: DpmiServer, handle: number): void {
  server.machine.extended.free(blockOf(server, handle).address);
  server.client.blocks.delete(handle);
}
