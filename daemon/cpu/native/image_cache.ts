import { GUEST } from "../layout.ts";
import type { Runtime } from "../runtime.ts";
import type { Arena } from "./arena.ts";
import { Image } from "./image.ts";
import { Slab, SLAB_COUNT, SLABS } from "./layout.ts";

/** A page of code in memory, and the instruction in it that is about to run. */
export interface CodePage {
  readonly context: number;
  /** The IP and the linear address of offset 0. */
  readonly pageStart: number;
  readonly origin: number;
  /** The first offset beyond CS's limit or beyond memory. */
  readonly end: number;
  readonly offset: number;
}

/** Relocated and patched bytes are few. With more than this share of differences, the code is another. */
const TOLERATED_SHARE = 1 / 8;
const ALWAYS_TOLERATED = 2, EARLY_TOLERATED = 16;
/** How many fitting images are compared in full. */
const MOST_COMPARED = 6;

/** All the images of one CPU, in use or not. */
export class ImageCache {
  /** By context, the most recently used last. */
  readonly #images = new Map<number, Image[]>();
  readonly #memory: Uint8Array;
  #count = 0;

  constructor(readonly buffer: ArrayBuffer, readonly arena: Arena, readonly runtime: Runtime) {
    this.#memory = new Uint8Array(buffer, GUEST);
  }

  get isFull(): boolean {
    return this.#count === SLAB_COUNT - 1;
  }

  clear(): void {
    for (const images of this.#images.values()) for (const image of images) image.wipe();
    this.#images.clear();
    this.#count = 0;
  }

  /** The image that has most of this code, less what differs; or else a new one. */
  imageFor(page: CodePage): Image {
    let images = this.#images.get(page.context);
    if (!images) this.#images.set(page.context, images = []);
    let best = -1, bestScore = 0, bestDifferences: number[] = [];
    for (let index = images.length - 1, compared = 0; index >= 0 && compared < MOST_COMPARED; index--) {
      const image = images[index];
      if (image.markedBytes <= bestScore || !this.#mayFit(image, page)) continue;
      const differences = this.#differences(image, page.origin);
      if (!differences) continue;
      compared++;
      const score = image.markedBytes - differences.length / TOLERATED_SHARE / 2;
      if (score > bestScore) [best, bestScore, bestDifferences] = [index, score, differences];
    }
    const image = best >= 0
      ? images.splice(best, 1)[0]
      : new Image(this.buffer, this.arena, ++this.#count * Slab.SIZE, page.context, page.pageStart);
    images.push(image);
    if (bestDifferences.length > 0) image.discard(bestDifferences);
    return image;
  }

  #mayFit(image: Image, { pageStart, origin, end }: CodePage): boolean {
    return !image.inUse && image.pageStart === pageStart && image.high <= end &&
      (image.marks[image.low] === 0 || image.bytes[image.low] === this.#memory[origin + image.low]);
  }

  /** The offsets at which memory differs from the image, unless there are too many. */
  #differences({ slab, low, high, markedBytes }: Image, origin: number): number[] | undefined {
    const found: number[] = [], most = markedBytes * TOLERATED_SHARE + ALWAYS_TOLERATED;
    for (let offset = low;; offset++) {
      offset = this.runtime.nextDifference(GUEST + origin, SLABS + slab, offset, high);
      if (offset === high) return found;
      if (found.push(offset) > Math.min(most, (offset - low) * TOLERATED_SHARE * 2 + EARLY_TOLERATED)) return;
    }
  }
}
