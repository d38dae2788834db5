/**
 * Blocks that come with their selectors. The first selector spans the whole block; a 16-bit client
 * gets one more for each further 64 KiB.
 */
import { DESCRIPTOR_SIZE } from "./descriptors.ts";
import type { Host } from "./host.ts";

const TILE = 0x10000;

function tileCount({ client }: Host, size: number): number {
  return client.is32 ? 1 : Math.max(1, Math.ceil(size / TILE));
}

/** Allocates the descriptors; `placeTiles` fills them in. */
export function allocateTiles(host: Host, size: number): number {
  const count = tileCount(host, size), first = host.descriptors.allocate(host.client, count);
  host.client.tiledBlocks.set(first, { count });
  return first;
}

/** Changes the number of a block's descriptors. It fails if those that follow are in use. */
export function setTileCount(host: Host, first: number, count: number): void {
  const { client, descriptors } = host;
  const block = client.tiledBlocks.get(first) ?? { count: 1 };
  if (count > block.count) {
    descriptors.claim(client, first + block.count * DESCRIPTOR_SIZE, count - block.count);
  }
  for (let tile = count; tile < block.count; tile++) descriptors.free(first + tile * DESCRIPTOR_SIZE);
  if (count === 0) client.tiledBlocks.delete(first);
  else client.tiledBlocks.set(first, { ...block, count });
  host.reloadSegments();
}

/** Runs `resize` with enough descriptors in hand for the new size, and gives them back if it fails. */
export function resizeTiles(host: Host, first: number, size: number, resize: () => number): void {
  const before = host.client.tiledBlocks.get(first)?.count ?? 1, after = tileCount(host, size);
  setTileCount(host, first, Math.max(before, after));
  let count = before;
  try {
    const base = resize();
    placeTiles(host, first, base, size);
    count = after;
  } finally {
    setTileCount(host, first, count);
  }
}

export function placeTiles(host: Host, first: number, base: number, size: number): void {
  for (let tile = 0; tile < tileCount(host, size); tile++) {
    const selector = first + tile * DESCRIPTOR_SIZE, rest = Math.max(1, size - tile * TILE);
    host.descriptors.setBase(selector, base + tile * TILE);
    host.descriptors.setLimit(selector, (tile === 0 ? rest : Math.min(rest, TILE)) - 1);
  }
}
