/**
 * Blocks that come with their selectors. The first selector spans the whole block; a 16-bit client
 * gets one more for each further 64 KiB.
 */
import { DESCRIPTOR_SIZE } from "./descriptors.ts";
import type { DpmiServer } from "./server.ts";

const TILE = 0x10000;

function tileCount({ client }: DpmiServer, size: number): number {
  return client.is32 ? 1 : Math.max(1, Math.ceil(size / TILE));
}

/** Allocates the descriptors; `describeTiles` fills them in. */
export function allocateTiles(server: DpmiServer, size: number): number {
  const count = tileCount(server, size), first = server.descriptors.allocate(server.client, count);
  server.client.tiledBlocks.set(first, { count });
  return first;
}

/** Changes the number of a block's descriptors. It fails if those that follow are in use. */
export function setTileCount(server: DpmiServer, first: number, count: number): void {
  const { client, descriptors } = server;
  const block = client.tiledBlocks.get(first) ?? { count: 1 };
  if (count > block.count) {
    descriptors.claim(client, first + block.count * DESCRIPTOR_SIZE, count - block.count);
  }
  for (let tile = count; tile < block.count; tile++) descriptors.free(first + tile * DESCRIPTOR_SIZE);
  if (count === 0) client.tiledBlocks.delete(first);
  else client.tiledBlocks.set(first, { ...block, count });
  server.reloadSegments();
}

/** Runs `resize` with enough descriptors in hand for the new size, and gives them back if it fails. */
export function resizeTiles(server: DpmiServer, first: number, size: number, resize: () => number): void {
  const before = server.client.tiledBlocks.get(first)?.count ?? 1, after = tileCount(server, size);
  setTileCount(server, first, Math.max(before, after));
  let count = before;
  try {
    const base = resize();
    describeTiles(server, first, base, size);
    count = after;
  } finally {
    setTileCount(server, first, count);
  }
}

export function describeTiles(server: DpmiServer, first: number, base: number, size: number): void {
  for (let tile = 0; tile < tileCount(server, size); tile++) {
    const selector = first + tile * DESCRIPTOR_SIZE, rest = Math.max(1, size - tile * TILE);
    server.descriptors.setBase(selector, base + tile * TILE);
    server.descriptors.setLimit(selector, (tile === 0 ? rest : Math.min(rest, TILE)) - 1);
  }
}
