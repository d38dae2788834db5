import { Attention, GUEST_SIZE, State, STORE_MAP, StoreMark } from "../layout.ts";
import { EntryTable } from "./entry_table.ts";
import type { CachedRegion } from "./region_cache.ts";

/** A region in use at one address. */
export interface Placement {
  readonly region: CachedRegion;
  /** The base of the code segment. */
  readonly base: number;
}

function overlaps({ region: { spans }, base }: Placement, address: number, length: number): boolean {
  const first = address - base, end = first + length;
  if (spans.length === 0 || end <= spans[0] || first >= spans[spans.length - 2] + spans[spans.length - 1]) {
    return false;
  }
  for (let i = 0; i < spans.length && spans[i] < end; i += 2) {
    if (spans[i] + spans[i + 1] > first) return true;
  }
  return false;
}

/** The regions that stand for code now in memory: their entries, and their marks in the store map. */
export class ActiveCode {
  readonly entries: EntryTable;
  readonly #storeMap: Uint8Array;
  readonly #state: Uint32Array;
  readonly #placements = new Set<Placement>();
  /** The addresses whose count has reached the highest. */
  readonly #stuck = new Set<number>();

  constructor(buffer: ArrayBuffer) {
    this.#state = new Uint32Array(buffer, 0, State.END >> 2);
    this.entries = new EntryTable(buffer);
    this.#storeMap = new Uint8Array(buffer, STORE_MAP, GUEST_SIZE);
  }

  get isEmpty(): boolean {
    return this.#placements.size === 0;
  }

  find(test: (placement: Placement) => boolean): Placement[] {
    const found: Placement[] = [];
    for (const placement of this.#placements) if (test(placement)) found.push(placement);
    return found;
  }

  overlapping(address: number, length: number): Placement[] {
    return this.find((placement) => overlaps(placement, address, length));
  }

  /** Where two regions have an entry, the one compiled later keeps it. */
  add(region: CachedRegion, base: number): void {
    const { entries, mode, slot } = region;
    for (let i = 0; i < entries.length; i += 2) {
      const ip = entries[i];
      if (this.entries.slotOf(base + ip, ip, mode) < slot) {
        this.entries.set(base + ip, ip, mode, slot, entries[i + 1]);
      }
    }
    const placement = { region, base };
    this.#placements.add(placement);
    this.#count(placement, 1);
  }

  remove(placement: Placement): void {
    const { region: { entries, mode, slot }, base } = placement;
    for (let i = 0; i < entries.length; i += 2) {
      this.entries.remove(base + entries[i], entries[i], mode, slot);
    }
    this.#placements.delete(placement);
    // It may be waiting for a call to return.
    this.#state[State.ATTENTION >> 2] |= Attention.LEAVE;
    this.#count(placement, -1);
  }

  clear(): void {
    for (const placement of this.#placements) this.remove(placement);
    for (const address of this.#stuck) this.#storeMap[address] &= ~StoreMark.REGIONS;
    this.#stuck.clear();
  }

  #count({ region: { spans }, base }: Placement, change: number): void {
    const map = this.#storeMap;
    for (let i = 0; i < spans.length; i += 2) {
      for (let at = base + spans[i], end = at + spans[i + 1]; at < end; at++) {
        if ((map[at] & StoreMark.REGIONS) !== StoreMark.REGIONS) map[at] += change;
        else this.#stuck.add(at);
      }
    }
  }
}
