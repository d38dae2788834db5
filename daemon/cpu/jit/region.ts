import type { CodeSource } from "./discover.ts";
import type { Block } from "./graph.ts";
import { ipOf, offsetOf } from "./position.ts";

/** Compiled code. It holds no address but IPs, so it serves wherever the same bytes stand at the same IPs. */
export interface Region {
  readonly mode: number;
  readonly root: number;
  /** Pairs of IP and label. */
  readonly entries: Int32Array;
  /** Pairs of offset and length, in rising order: the bytes that the code was compiled from. */
  readonly spans: Int32Array;
  /** Those bytes, one span after another. */
  readonly bytes: Uint8Array;
  /** The highest IP that must be inside CS's limit. */
  readonly lastIp: number;
  readonly instructions: number;
  /** How often it has been compiled again to take in more code. */
  readonly generation: number;
  /** The indices of its blocks' counters, those of the entries first. */
  readonly counters: Int32Array;
  readonly wasm: Uint8Array;
}

export function fingerprint(
  source: CodeSource,
  blocks: readonly Block[],
): Pick<Region, "spans" | "bytes" | "lastIp"> {
  const offsets: number[] = [];
  let lastIp = 0;
  for (const block of blocks) {
    for (const { position, instruction, volatileBytes } of block.steps) {
      const length = instruction?.length ?? 0;
      for (let i = 0; i < length; i++) if (!((volatileBytes >> i) & 1)) offsets.push(offsetOf(position) + i);
      lastIp = Math.max(lastIp, ipOf(position) + length - 1);
    }
  }
  const spans: number[] = [], bytes: number[] = [];
  let end = -Infinity;
  for (const offset of Int32Array.from(offsets).sort()) {
    if (offset < end) continue;
    if (offset > end) spans.push(offset, 0);
    spans[spans.length - 1]++;
    bytes.push(source.bytes[source.base + offset]);
    end = offset + 1;
  }
  return { spans: Int32Array.from(spans), bytes: Uint8Array.from(bytes), lastIp };
}

/** The addresses at which a code segment at `base` differs from the region, unless there are over `most`. */
export function differences(
  { spans, bytes }: Region,
  memory: Uint8Array,
  base: number,
  most: number,
): number[] | undefined {
  const found: number[] = [];
  for (let span = 0, at = 0; span < spans.length; span += 2) {
    for (let address = base + spans[span], end = at + spans[span + 1]; at < end; address++) {
      if (memory[address] !== bytes[at++] && found.push(address) > most) return undefined;
    }
  }
  return found;
}
