import { REGION } from "../run_loop.ts";
import { IMPORTS } from "../wasm/module.ts";
import type { Region } from "./region.ts";
import { REGION_SLOTS } from "./tables.ts";

/** A region that has a place in this thread's table of functions. */
export interface LoadedRegion extends Region {
  readonly slot: number;
}

/** Machine code takes about four times the size of its WebAssembly. */
const MAX_WASM_BYTES = 32 << 20;
const MAX_REGIONS_PER_IP = 12;
const NONE: readonly LoadedRegion[] = [];

/** The compiled regions of one thread. They outlive the request; the cache is bounded. */
export class RegionCache {
  readonly #byEntry = new Map<number, LoadedRegion[]>();
  #nextSlot = 1;
  #wasmBytes = 0;

  constructor(readonly table: WebAssembly.Table, readonly imports: WebAssembly.ModuleImports) {}

  get isFull(): boolean {
    return this.#nextSlot === REGION_SLOTS || this.#wasmBytes > MAX_WASM_BYTES;
  }

  /** The regions with an entry at `ip`, in any mode and program, the newest first. */
  candidates(ip: number): readonly LoadedRegion[] {
    return this.#byEntry.get(ip) ?? NONE;
  }

  add(region: Region): LoadedRegion {
    const instance = new WebAssembly.Instance(new WebAssembly.Module(region.wasm), {
      [IMPORTS]: this.imports,
    });
    const loaded = { ...region, slot: this.#nextSlot++ };
    this.table.set(loaded.slot, instance.exports[REGION.name] as () => void);
    this.#wasmBytes += region.wasm.length;
    for (let i = 0; i < region.entries.length; i += 2) {
      const ip = region.entries[i];
      this.#byEntry.set(ip, [loaded, ...this.candidates(ip).slice(0, MAX_REGIONS_PER_IP - 1)]);
    }
    return loaded;
  }

  /** Stops offering a region; its slot stays taken until `clear`. */
  retire(region: LoadedRegion): void {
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
