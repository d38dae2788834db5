import { REGION } from "../run_loop.ts";
import { IMPORTS } from "../wasm/module.ts";
import type { Region } from "./region.ts";
import { REGION_SLOTS } from "./tables.ts";

/** A region that this thread knows. */
export interface CachedRegion extends Region {
  /** Its index in the table of functions; a later one has a higher. */
  readonly slot: number;
  instantiated: boolean;
}

/** Machine code takes about as much again. */
const MAX_WASM_BYTES = 48 << 20;
const MAX_REGIONS_PER_IP = 12;
const NONE: readonly CachedRegion[] = [];

/** The compiled regions of one thread. They outlive the request; the cache is bounded. */
export class RegionCache {
  readonly #byEntry = new Map<number, CachedRegion[]>();
  #nextSlot = 1;
  #wasmBytes = 0;

  constructor(readonly table: WebAssembly.Table, readonly imports: WebAssembly.ModuleImports) {}

  get isFull(): boolean {
    return this.#nextSlot === REGION_SLOTS || this.#wasmBytes > MAX_WASM_BYTES;
  }

  /** The regions with an entry at `ip`, in any mode and program, the newest first. */
  candidates(ip: number): readonly CachedRegion[] {
    return this.#byEntry.get(ip) ?? NONE;
  }

  add(region: Region): CachedRegion {
    const cached = { ...region, slot: this.#nextSlot++, instantiated: false };
    this.#wasmBytes += region.wasm.length;
    for (let i = 0; i < region.entries.length; i += 2) {
      const ip = region.entries[i];
      this.#byEntry.set(ip, [cached, ...this.candidates(ip).slice(0, MAX_REGIONS_PER_IP - 1)]);
    }
    return cached;
  }

  /** Makes the region callable through its slot. */
  instantiate(region: CachedRegion): void {
    if (region.instantiated) return;
    const module = new WebAssembly.Module(region.wasm.slice());
    const { exports } = new WebAssembly.Instance(module, { [IMPORTS]: this.imports });
    this.table.set(region.slot, exports[REGION.name] as () => void);
    region.instantiated = true;
  }

  /** Stops offering a region; its slot stays taken until `clear`. */
  retire(region: CachedRegion): void {
    for (let i = 0; i < region.entries.length; i += 2) {
      const ip = region.entries[i];
      this.#byEntry.set(ip, this.candidates(ip).filter((other) => other !== region));
    }
  }

  /** No region may be active. */
  clear(): void {
    while (this.#nextSlot > 1) this.table.set(--this.#nextSlot, null);
    this.#byEntry.clear();
    this.#wasmBytes = 0;
  }
}
