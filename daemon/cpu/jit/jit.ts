/** Decides what to compile and when, and keeps compiled code in step with memory. */
import { decode } from "../decoder.ts";
import { GUEST, GUEST_SIZE, Mode, Seg, SegmentField, segmentField, State } from "../layout.ts";
import type { Runtime } from "../runtime.ts";
import { ActiveCode, type Placement } from "./active_code.ts";
import { type CodeSource, discoverRegion } from "./discover.ts";
import { emitRegion } from "./emit.ts";
import { fingerprint, matches } from "./region.ts";
import { type LoadedRegion, RegionCache } from "./region_cache.ts";
import {
  COUNTER_BITS,
  counterOffset,
  COUNTERS,
  EDGE_BITS,
  EDGES,
  ENTRY_COUNTS,
  NEVER_HOT,
  REGION_SLOTS,
} from "./tables.ts";
import { Volatility } from "./volatility.ts";

/** Executions of a block, over all requests, before it is compiled. */
export const HOT_THRESHOLD = 1500;
/** Code that was compiled before is looked for when it has run this often. */
const REVISIT = 2;
const FIRST_SIZE = 400;
const GROWN_SIZE = 1200;
const MAX_GENERATION = 4;
/** A region is compiled anew, with its neighbours, when it is found running at this many slices' ends... */
const SAMPLES_TO_GROW = 40;
/** ...and has meanwhile been entered this often for each of them. */
const ENTRIES_PER_SAMPLE = 400;

interface Segment {
  readonly base: number;
  readonly limit: number;
  readonly mode: number;
}

export class Jit {
  readonly #state: Uint32Array;
  readonly #memory: Uint8Array;
  readonly #view: DataView;
  readonly #counters: Uint16Array;
  readonly #edges: Uint32Array;
  readonly #entryCounts: Uint32Array;
  readonly #samples = new Uint32Array(REGION_SLOTS);
  readonly #runtime: Runtime;
  readonly #cache: RegionCache;
  readonly #active: ActiveCode;
  readonly volatility = new Volatility();
  /** How many regions have been compiled. */
  compilations = 0;

  constructor(buffer: ArrayBuffer, runtime: Runtime, imports: WebAssembly.ModuleImports) {
    this.#state = new Uint32Array(buffer, 0, State.END >> 2);
    this.#memory = new Uint8Array(buffer, GUEST, GUEST_SIZE);
    this.#view = new DataView(buffer, GUEST);
    this.#counters = new Uint16Array(buffer, COUNTERS, 1 << COUNTER_BITS);
    this.#edges = new Uint32Array(buffer, EDGES, 2 << EDGE_BITS);
    this.#entryCounts = new Uint32Array(buffer, ENTRY_COUNTS, REGION_SLOTS);
    this.#runtime = runtime;
    this.#cache = new RegionCache(runtime.regions, imports);
    this.#active = new ActiveCode(buffer);
  }

  /** Forgets what is in memory, but not what has been compiled. */
  reset(): void {
    this.#active.clear();
    this.volatility.clear();
  }

  hostWrote(address: number, length: number): void {
    this.volatility.noteHostWrite(address, length);
    if (this.#active.isEmpty || address + length > GUEST_SIZE) return;
    if (length <= 0x10000 && !this.#runtime.isMapped(address, length)) return;
    for (const placement of this.#active.overlapping(address, length)) this.#active.remove(placement);
  }

  guestWrote(address: number, length: number): void {
    const placements = this.#active.overlapping(address, length);
    if (placements.length > 0) this.volatility.notePatch(address, length);
    for (const placement of placements) {
      this.#discard(placement);
      this.#setCounters(placement, 1);
    }
  }

  #discard(placement: Placement): void {
    this.#active.remove(placement);
    this.#cache.retire(placement.region);
  }

  #counterOf(base: number, ip: number): number {
    return (counterOffset(ip, this.#view.getInt32(base + ip, true)) as number) >> 1;
  }

  #setCounters({ region: { entries }, base }: Placement, count: number): void {
    for (let i = 0; i < entries.length; i += 2) this.#counters[this.#counterOf(base, entries[i])] = count;
  }

  #currentSegment(): Segment {
    const field = (field: number): number => this.#state[segmentField(Seg.CS, field) >> 2];
    const base = field(SegmentField.BASE);
    // With A20 off, code that wraps round is left to the interpreter.
    const end = Math.min(GUEST_SIZE, this.#state[State.A20_MASK >> 2] === 0xffff_ffff ? Infinity : 0x10_0000);
    return {
      base,
      limit: Math.min(field(SegmentField.LIMIT), end - 16 - base),
      mode: this.#state[State.MODE >> 2],
    };
  }

  /** The block at EIP has reached the threshold. Afterwards the run loop can get past it. */
  serveHotBlock(): void {
    const segment = this.#currentSegment(), { base, limit, mode } = segment;
    const ip = this.#state[State.EIP >> 2];
    const counter = this.#counterOf((((base + ip) & this.#state[State.A20_MASK >> 2]) >>> 0) - ip, ip);
    if (this.#active.entries.isCrowded) this.#active.clear();
    const cached = this.#cache.candidates(ip).find((region) =>
      region.mode === mode && region.lastIp <= limit && matches(region, this.#memory, base)
    );
    if (cached) return this.#activate(cached, base);

    const row = ip <= limit ? decode(this.#memory, base + ip, (mode & Mode.CODE_32) !== 0)?.row : undefined;
    if (!row || (row.interpreted && row.flow !== "next")) this.#counters[counter] = NEVER_HOT;
    else if (this.#state[State.HOT_THRESHOLD >> 2] > 2 && this.volatility.postpones(base + ip)) {
      this.#counters[counter] = 1;
    } else this.#compile(segment, ip);
  }

  /** Notes which region a slice has ended in, and grows one that spends its time going in and out. */
  sample(): void {
    const slot = this.#state[State.LAST_REGION >> 2];
    this.#state[State.LAST_REGION >> 2] = 0;
    if (slot === 0 || ++this.#samples[slot] % SAMPLES_TO_GROW !== 0) return;
    const entries = this.#entryCounts[slot];
    this.#entryCounts[slot] = 0;
    if (entries < SAMPLES_TO_GROW * ENTRIES_PER_SAMPLE) return;
    const segment = this.#currentSegment();
    const [placement] = this.#active.find(({ region, base }) =>
      region.slot === slot && base === segment.base
    );
    if (placement?.region.mode !== segment.mode || placement.region.lastIp > segment.limit) return;
    const { generation, root } = placement.region;
    if (generation < MAX_GENERATION && this.#samples[slot] >= SAMPLES_TO_GROW << (2 * generation)) {
      this.#compile(segment, root, placement);
    }
  }

  #compile(segment: Segment, root: number, outgrown?: Placement): void {
    const source = this.#source(segment, outgrown === undefined);
    const blocks = discoverRegion(source, root, outgrown ? GROWN_SIZE : FIRST_SIZE);
    const instructions = blocks.reduce((sum, block) => sum + block.steps.length, 0);
    if (outgrown) {
      if (instructions <= outgrown.region.instructions) return void (this.#samples[outgrown.region.slot] = 0);
      this.#discard(outgrown);
    }
    if (this.#cache.isFull) {
      this.#active.clear();
      this.#cache.clear();
      this.#counters.fill(0);
    }
    const { wasm, entries } = emitRegion(source, blocks, segment.mode);
    const region = this.#cache.add({
      ...fingerprint(source, blocks),
      mode: segment.mode,
      root,
      entries: Uint32Array.from([...entries].flat()),
      instructions,
      generation: outgrown ? outgrown.region.generation + 1 : 0,
      wasm,
    });
    this.compilations++;
    this.#samples[region.slot] = this.#entryCounts[region.slot] = 0;
    this.#activate(region, segment.base);
  }

  #activate(region: LoadedRegion, base: number): void {
    this.#active.add(region, base);
    this.#setCounters({ region, base }, Math.max(1, this.#state[State.HOT_THRESHOLD >> 2] - REVISIT));
  }

  /** With `leaveCompiled`, the region stops where another begins. */
  #source({ base, limit, mode }: Segment, leaveCompiled: boolean): CodeSource {
    return {
      bytes: this.#memory,
      base,
      limit,
      code32: (mode & Mode.CODE_32) !== 0,
      general: (mode & Mode.GENERAL) !== 0,
      weight: (ip) => {
        if (leaveCompiled && this.#active.entries.slotOf(base + ip, ip, mode) !== 0) return 0;
        return this.#counters[this.#counterOf(base, ip)] % NEVER_HOT;
      },
      indirectTargets: (ip) => {
        const targets: number[] = [], edges = this.#edges;
        for (let i = 0; i < edges.length; i += 2) if (edges[i] === base + ip) targets.push(edges[i + 1]);
        return targets;
      },
      volatileBytes: (ip, instruction) => this.volatility.bytesOf(base + ip, instruction),
    };
  }
}
