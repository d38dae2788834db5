/**
 * The tables that the run loop and the JIT share. Each hash is written once, against the emitter's
 * operators: given numbers they fold, so the same function serves the host.
 */
import { JIT_TABLES } from "../layout.ts";
import type { Val } from "../wasm/expr.ts";
import { add, mul, shl, shrU } from "../wasm/i32.ts";

const GOLDEN = 0x9e37_79b1 | 0;

/** Where compiled code can be entered: open addressing with linear probing. An empty entry has slot 0. */
export const ENTRIES = JIT_TABLES;
export const ENTRY_BITS = 16;
export const ENTRY_SIZE = 16;
export const ENTRY_OFFSET_MASK = (ENTRY_SIZE << ENTRY_BITS) - 1;
/** Dwords, but SLOT and LABEL are words. */
export const EntryField = { ADDRESS: 0, IP: 4, MODE: 8, SLOT: 12, LABEL: 14 } as const;

export function entryOffset(address: Val): Val {
  return shl(shrU(mul(address, GOLDEN), 32 - ENTRY_BITS), 4);
}

/** A word for each block: how often the interpreter has started it. The counts outlive the request. */
export const COUNTERS = ENTRIES + (ENTRY_SIZE << ENTRY_BITS);
export const COUNTER_BITS = 18;

/** Blocks go by IP and first four bytes, so that a program keeps its counts at any load address. */
export function counterOffset(ip: Val, firstBytes: Val): Val {
  return shl(shrU(mul(add(mul(ip, 0x2c1b_3c6d), firstBytes), GOLDEN), 32 - COUNTER_BITS), 1);
}

/** The indirect jumps and calls seen: pairs of dwords, the site's address and the target's IP. */
export const EDGES = COUNTERS + (2 << COUNTER_BITS);
export const EDGE_BITS = 12;

export function edgeOffset(site: Val, target: Val): Val {
  return shl(shrU(mul(add(mul(site, 0x2c1b_3c6d), target), GOLDEN), 32 - EDGE_BITS), 3);
}

/** The size of the table of compiled regions. */
export const REGION_SLOTS = 16384;
export const REGION_TABLE = 1;
