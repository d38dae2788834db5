/** A client's blocks of linear memory, by handle. */
import { RangeSet } from "../common/range_set.ts";
import { wholePages } from "../machine/pages.ts";
import { DpmiError, Failure } from "./errors.ts";
import type { DpmiServer } from "./server.ts";
import type { ClientBlock } from "./state.ts";

function blockSize(bytes: number): number {
  if (bytes === 0) throw new DpmiError(Failure.BAD_VALUE);
  return wholePages(bytes);
}

function addBlock({ state, client }: DpmiServer, address: number, size: number): number {
  client.blocks.set(state.nextHandle, { address, size, readOnly: [] });
  return state.nextHandle++;
}

export function blockOf({ client }: DpmiServer, handle: number): ClientBlock {
  const block = client.blocks.get(handle);
  if (!block) throw new DpmiError(Failure.BAD_HANDLE);
  return block;
}

/** Returns the handle. */
export function allocateBlock(server: DpmiServer, bytes: number): number {
  const size = blockSize(bytes), address = server.machine.extended.allocate(size);
  if (address === undefined) throw new DpmiError(Failure.NO_PHYSICAL_MEMORY);
  return addBlock(server, address, size);
}

/** Returns the handle of a block whose pages are all uncommitted. */
export function reserveBlock(server: DpmiServer, bytes: number, wantedAddress?: number): number {
  const size = blockSize(bytes), address = server.machine.extended.reserve(size, wantedAddress);
  if (address === undefined) throw new DpmiError(Failure.NO_LINEAR_MEMORY);
  return addBlock(server, address, size);
}

/** Returns the block's address, which may be new. `commits` is about the pages that are added. */
export function resizeBlock(server: DpmiServer, handle: number, bytes: number, commits = true): number {
  const block = blockOf(server, handle), size = blockSize(bytes);
  const address = server.machine.extended.resize(block.address, size, commits);
  if (address === undefined) {
    throw new DpmiError(commits ? Failure.NO_PHYSICAL_MEMORY : Failure.NO_LINEAR_MEMORY);
  }
  new RangeSet(block.readOnly).remove({ start: size, length: Infinity });
  block.size = size;
  block.address = address;
  server.writeGuards.update(block);
  return address;
}

export function releaseBlock({ machine, writeGuards }: DpmiServer, block: ClientBlock): void {
  writeGuards.remove(block);
  machine.extended.free(block.address);
}

export function freeBlock(server: DpmiServer, handle: number): void {
  releaseBlock(server, blockOf(server, handle));
  server.client.blocks.delete(handle);
}
