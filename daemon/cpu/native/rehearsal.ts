import type { Memory } from "../memory.ts";
import type { CodeStore } from "./code_store.ts";
import { type CodePage } from "./image_cache.ts";
import { Context } from "./layout.ts";
import { type Placement } from "./placements.ts";

const { CODE_32, STACK_32, PROTECTED, EVEN_STACK, CLEAN_STACK } = Context;
const CONTEXTS = [
  EVEN_STACK | CLEAN_STACK,
  PROTECTED | CLEAN_STACK,
  PROTECTED | CODE_32 | STACK_32,
  EVEN_STACK,
];
const ORIGIN = 0x1_0000, LENGTH = 0x1000;
/** So many bytes apart, the page is patched. */
const PATCH_DISTANCE = 23;

/**
 * Translates, without running it, a page of `sample` and noise, so that V8 has optimised the translator before a
 * program waits for it. The noise has every kind of instruction, each of which would undo that when first met.
 */
export function rehearse(store: CodeStore, memory: Memory, sample: Uint8Array): void {
  const bytes = new Uint8Array(LENGTH);
  for (let at = 0, noise = 1; at < LENGTH; at++) {
    noise = Math.imul(noise, 1_103_515_245) + 12_345;
    bytes[at] = at < LENGTH / 2 ? sample[at % sample.length] : noise >>> 24;
  }
  memory.write(ORIGIN, bytes);
  const patches = Array.from({ length: LENGTH / PATCH_DISTANCE }, (_, index) => index * PATCH_DISTANCE);
  for (const context of CONTEXTS) {
    const page = { context, pageStart: 0, origin: ORIGIN, end: LENGTH, offset: 0 };
    const placement = store.place(page);
    translateAll(store, page, placement);
    placement.image.discard(patches);
    translateAll(store, page, placement);
  }
  store.release();
}

function translateAll(store: CodeStore, page: CodePage & { offset: number }, placement: Placement): void {
  const { entries } = placement.image;
  for (page.offset = 0; page.offset < LENGTH; page.offset++) {
    const trace = entries[page.offset] ? undefined : store.translate(page, placement);
    if (trace) page.offset = trace.end - 1;
  }
}
