import { STORE_MAP } from "../layout.ts";
import type { Runtime } from "../runtime.ts";
import type { CleanStacks } from "./clean_stacks.ts";
import type { Image, Trace } from "./image.ts";
import type { CodePage, ImageCache } from "./image_cache.ts";
import { Context, directoryOf, GUEST_ADDRESS, Slab, SLABS } from "./layout.ts";

/** An image in use at one address. */
export interface Placement {
  readonly image: Image;
  readonly origin: number;
  /** The directory entries that lead to it, and the least `CodePage.end` among their segments. */
  readonly listings: number[];
  leastEnd: number;
}

/** The images that stand for code now in memory: their marks in the store map, and their directory entries. */
export class Placements {
  #all: Placement[] = [];
  /** For each context, by origin. */
  readonly #byOrigin = Array.from({ length: Context.COUNT }, () => new Map<number, Placement[]>());
  readonly #words: Int32Array;
  readonly #addresses: BigInt64Array;

  constructor(
    buffer: ArrayBuffer,
    readonly cache: ImageCache,
    readonly runtime: Runtime,
    readonly stacks: CleanStacks,
  ) {
    this.#words = new Int32Array(buffer);
    this.#addresses = new BigInt64Array(buffer);
  }

  get isEmpty(): boolean {
    return this.#all.length === 0;
  }

  find({ context, origin, pageStart, end }: CodePage): Placement | undefined {
    const placements = this.#byOrigin[context].get(origin);
    for (let index = 0; placements && index < placements.length; index++) {
      const { image } = placements[index];
      if (image.pageStart === pageStart && image.high <= end) return placements[index];
    }
  }

  add(page: CodePage): Placement {
    const image = this.cache.imageFor(page), { origin } = page, byOrigin = this.#byOrigin[page.context];
    const placement: Placement = { image, origin, listings: [], leastEnd: Infinity };
    image.inUse = true;
    this.#words[(SLABS + image.slab + Slab.BASE) >> 2] = origin - page.pageStart;
    const address = this.#addresses[GUEST_ADDRESS >> 3] + BigInt(origin);
    this.#addresses[(SLABS + image.slab + Slab.ORIGIN) >> 3] = address;
    this.#all.push(placement);
    byOrigin.set(origin, [...byOrigin.get(origin) ?? [], placement]);
    this.#mark(placement, image.low, image.high);
    return placement;
  }

  /** To be called when the image has a new trace. */
  extend(placement: Placement, { start, end }: Trace): void {
    this.#mark(placement, start, end);
    if (end > placement.leastEnd) this.#unlist(placement);
  }

  #mark({ image, origin }: Placement, start: number, end: number): void {
    if (start >= end) return;
    this.runtime.setMarks(STORE_MAP + origin, SLABS + image.slab, start, end);
    this.stacks.noteMarks(origin + start, end - start);
  }

  /** Lets native code find the placement by itself, at `offset` in its context's directory. */
  list(placement: Placement, offset: number, end: number): void {
    const index = (directoryOf(placement.image.context) + offset) >> 2;
    if (this.#words[index] === placement.image.slab && placement.leastEnd <= end) return;
    this.#words[index] = placement.image.slab;
    placement.listings.push(index);
    placement.leastEnd = Math.min(placement.leastEnd, end);
  }

  #unlist(placement: Placement): void {
    for (const index of placement.listings) this.#words[index] = 0;
    placement.listings.length = 0;
    placement.leastEnd = Infinity;
  }

  /** Empties the directories of the contexts for which `test` holds. */
  unlistWhere(test: (context: number) => boolean): void {
    for (const placement of this.#all) if (test(placement.image.context)) this.#unlist(placement);
  }

  #release(placement: Placement): void {
    const { image, origin } = placement, byOrigin = this.#byOrigin[image.context];
    const others = byOrigin.get(origin)!.filter((other) => other !== placement);
    if (others.length > 0) byOrigin.set(origin, others);
    else byOrigin.delete(origin);
    this.#unlist(placement);
    this.runtime.clearMarks(STORE_MAP + origin, SLABS + image.slab, image.low, image.high);
    image.inUse = false;
  }

  clear(): void {
    for (const placement of this.#all) this.#release(placement);
    this.#all = [];
    this.stacks.forget();
  }

  /** Takes out of use, and gives, the placements that were made from any of these bytes. */
  withdraw(address: number, length: number): Placement[] {
    const hit = this.#all.filter(({ image, origin }) =>
      image.dependsOn(address - origin, address + length - origin)
    );
    if (hit.length === 0) return hit;
    this.#all = this.#all.filter((placement) => !hit.includes(placement));
    for (const placement of hit) this.#release(placement);
    this.stacks.forget();
    // Images can overlap, and then share marks.
    for (const { image, origin } of hit) {
      for (const other of this.#all) {
        const distance = origin - other.origin, { low, high } = other.image;
        this.#mark(other, Math.max(low, image.low + distance), Math.min(high, image.high + distance));
      }
    }
    return hit;
  }
}
