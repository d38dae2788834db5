import { REGION_SLOTS } from "./tables.ts";

const WINDOW = 64;
/** A region is a hot spot if so many of a window's samples fall in it... */
const DOMINANT = 20;
/** ...or so many, where the window has met only a few regions: they are then one loop. */
const NOTABLE = 6, FEW_REGIONS = 10;

/** Finds the hot spots among the regions, from the positions at which slices end. A flat profile has none. */
export class Sampler<Segment> {
  readonly #window = new Map<number, { count: number; segment: Segment }>();
  #samples = 0;
  readonly #timesHot = new Uint32Array(REGION_SLOTS);

  /** Slot 0 is the interpreter. At a window's end, the result may be a region that is worth more work. */
  add(slot: number, segment: Segment): { slot: number; segment: Segment } | undefined {
    const window = this.#window;
    if (slot !== 0) window.set(slot, { count: (window.get(slot)?.count ?? 0) + 1, segment });
    if (++this.#samples % WINDOW !== 0) return undefined;
    const least = window.size <= FEW_REGIONS ? NOTABLE : DOMINANT;
    const hot = [...window].filter(([, { count }]) => count >= least).sort(([, a], [, b]) =>
      b.count - a.count
    );
    window.clear();
    for (const [slot, { segment }] of hot) {
      // Each time that a region is named doubles the wait for the next.
      const times = this.#timesHot[slot]++;
      if ((times & (times + 1)) === 0) return { slot, segment };
    }
  }

  clear(): void {
    this.#window.clear();
    this.#timesHot.fill(0);
  }
}
