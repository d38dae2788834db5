/** Decides what to compile and when, and keeps compiled code in step with memory. */
import { decode } from "../decoder.ts";
import { Attention, GUEST, GUEST_SIZE, Mode, Seg, SegmentField, segmentField, State } from "../layout.ts";
import type { CodeObserver } from "../observer.ts";
import type { Runtime } from "../runtime.ts";
import { ActiveCode, type Placement } from "./active_code.ts";
import { type CodeSource, discoverRegion } from "./discover.ts";
import { emitRegion } from "./emit.ts";
import { ipOf, offsetOf, originOf, positionOf } from "./position.ts";
import { differences, fingerprint, type Region } from "./region.ts";
import { type CachedRegion, RegionCache } from "./region_cache.ts";
import { COUNTER_BITS, counterOffset, COUNTERS, EDGE_BITS, EDGES } from "./tables.ts";
import { Sampler } from "./sampler.ts";
import { Volatility } from "./volatility.ts";

/** Executions of a block, over all requests, before it is compiled. */
export const HOT_THRESHOLD = 4000;
/** A block joins a region if it has run this share of the threshold. */
const LEAST_SHARE = 1 / 100;
/** Code that was compiled before is looked for when it has run this often. */
const REVISIT = 2;
const FIRST_SIZE = 400;
const GROWN_SIZE = 1200;
const MAX_GENERATION = 4;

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
  readonly #sampler = new Sampler<Segment>();
  readonly #cache: RegionCache;
  readonly #active: ActiveCode;
  readonly volatility = new Volatility();
  /** How many regions have been compiled. */
  compilations = 0;
  observer: CodeObserver | undefined;

  constructor(
    buffer: ArrayBuffer,
    runtime: Runtime,
    imports: WebAssembly.ModuleImports,
  ) {
    this.#state = new Uint32Array(buffer, 0, State.END >> 2);
    this.#memory = new Uint8Array(buffer, GUEST, GUEST_SIZE);
    this.#view = new DataView(buffer, GUEST);
    this.#counters = new Uint16Array(buffer, COUNTERS, 1 << COUNTER_BITS);
    this.#edges = new Uint32Array(buffer, EDGES, 2 << EDGE_BITS);
    this.#cache = new RegionCache(runtime.regions, imports);
    this.#active = new ActiveCode(buffer);
  }

  get hasMarks(): boolean {
    return !this.#active.isEmpty;
  }

  deactivate(): void {
    this.#active.clear();
  }

  /** Forgets all that has been compiled or counted. */
  clear(): void {
    this.#active.clear();
    this.#cache.clear();
    this.#counters.fill(0);
    this.#sampler.clear();
  }

  hostWrote(address: number, length: number): void {
    for (const placement of this.#active.overlapping(address, length)) this.#active.remove(placement);
  }

  guestWrote(address: number, length: number): void {
    const placements = this.#active.overlapping(address, length);
    if (placements.length === 0) return;
    // Code that is overwritten once has been replaced, and may come back; twice, and it is being patched.
    const again = this.volatility.notePatch(address, length);
    for (const placement of placements) {
      if (again) this.#cache.retire(placement.region);
      this.#active.remove(placement);
      this.#setCounters(placement.region, 1);
    }
  }

  #counterOf(base: number, position: number): number {
    return (counterOffset(ipOf(position), this.#view.getInt32(base + offsetOf(position), true)) as number) >>
      1;
  }

  /** Sets the counts of a region's entries. */
  #setCounters({ entries, counters }: Region, count: number): void {
    for (let i = 0; i < entries.length / 2; i++) this.#counters[counters[i]] = count;
  }

  /** Has the run loop ask for the region as soon as its code runs again. */
  #expect(region: Region): void {
    this.#setCounters(region, Math.max(1, this.#state[State.HOT_THRESHOLD >> 2] - REVISIT));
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
      region.mode === mode && region.lastIp <= limit && differences(region, this.#memory, base, 0)
    );
    if (cached) return this.#activate(cached, base);

    const first = ip <= limit ? decode(this.#memory, base + ip, (mode & Mode.CODE_32) !== 0) : undefined;
    const worthless = !first || (first.row.interpreted && first.row.flow !== "next");
    if (worthless || this.volatility.postpones(base + ip, first)) {
      this.#counters[counter] = 0;
      this.#state[State.ATTENTION >> 2] |= Attention.STEP;
    } else {
      this.#learnRelocations(segment, ip);
      this.#compile(segment, ip);
    }
  }

  /** Code that differs from a compiled region in a few bytes is the same program, loaded elsewhere. */
  #learnRelocations({ base, limit, mode }: Segment, ip: number): void {
    for (const region of this.#cache.candidates(ip)) {
      if (region.mode !== mode || region.lastIp > limit) continue;
      const differing = differences(region, this.#memory, base, region.bytes.length >> 3);
      if (!differing) continue;
      for (const address of differing) this.volatility.noteVariation(address);
    }
  }

  /** Notes where a slice has ended, and compiles a hot spot anew: resident, and with its neighbours. */
  sample(): void {
    if (this.#state[State.HOT_THRESHOLD >> 2] === 0) return;
    const here = this.#currentSegment(), ip = this.#state[State.EIP >> 2];
    const hot = this.#sampler.add(this.#active.entries.slotOf(here.base + ip, ip, here.mode), here);
    if (!hot) return;
    const [placement] = this.#active.find(({ region, base }) =>
      region.slot === hot.slot && base === hot.segment.base
    );
    if (
      placement && placement.region.generation < MAX_GENERATION &&
      placement.region.lastIp <= hot.segment.limit
    ) {
      this.#compile(hot.segment, placement.region.root, placement);
    }
  }

  #compile(segment: Segment, root: number, outgrown?: Placement): void {
    const source = this.#source(segment, outgrown !== undefined);
    const blocks = discoverRegion(source, root, outgrown ? GROWN_SIZE : FIRST_SIZE);
    const instructions = blocks.reduce((sum, block) => sum + block.steps.length, 0);
    if (outgrown) {
      if (instructions === 0) return;
      if (outgrown.region.generation > 0 && instructions <= outgrown.region.instructions) return;
      this.#active.remove(outgrown);
      this.#cache.retire(outgrown.region);
    }
    if (this.#cache.isFull) this.clear();
    const { wasm, entries } = emitRegion(source, blocks, segment.mode, outgrown !== undefined);
    const region = this.#cache.add({
      ...fingerprint(source, blocks),
      mode: segment.mode,
      root,
      entries: Int32Array.from([...entries].flat()),
      instructions,
      generation: outgrown ? outgrown.region.generation + 1 : 0,
      counters: Int32Array.from(
        new Set([...entries.keys(), ...blocks.map((block) => block.position)]),
        (position) => this.#counterOf(segment.base, position),
      ),
      wasm,
    });
    this.observer?.compiled(instructions);
    this.compilations++;
    this.#activate(region, segment.base);
  }

  #activate(region: CachedRegion, base: number): void {
    this.#cache.instantiate(region);
    this.#active.add(region, base);
    this.#expect(region);
  }

  /** A new region stops where another begins, so that nothing is compiled twice; one that `grows` does not. */
  #source({ base, limit, mode }: Segment, grows: boolean): CodeSource {
    const least = grows ? 0 : this.#state[State.HOT_THRESHOLD >> 2] * LEAST_SHARE;
    return {
      bytes: this.#memory,
      base,
      limit,
      code32: (mode & Mode.CODE_32) !== 0,
      general: (mode & Mode.GENERAL) !== 0,
      followsFar: grows && !(mode & (Mode.PROTECTED | Mode.GENERAL)),
      weight: (position) => {
        if (!grows && this.#active.entries.slotOf(base + position, position, mode) !== 0) return 0;
        const count = this.#counters[this.#counterOf(base, position)];
        return count >= least ? count : 0;
      },
      indirectTargets: (position) => {
        const targets: number[] = [], edges = this.#edges, site = base + offsetOf(position);
        for (let i = 0; i < edges.length; i += 2) {
          if (edges[i] === site) targets.push(positionOf(originOf(position), edges[i + 1]));
        }
        return targets;
      },
      volatileBytes: (position, instruction) =>
        this.volatility.bytesOf(base + offsetOf(position), instruction),
    };
  }
}
