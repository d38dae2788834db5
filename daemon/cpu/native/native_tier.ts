import { addressOf, avoidHugePages, callerOf, mapTwice } from "../../host/executable_memory.ts";
import { decode } from "../decoder.ts";
import {
  Attention,
  Cr0,
  GUEST,
  GUEST_SIZE,
  Mode,
  Reg,
  Seg,
  SegmentField,
  segmentField,
  State,
  Stop,
} from "../layout.ts";
import type { Runtime } from "../runtime.ts";
import { CodeStore } from "./code_store.ts";
import { segmentLoadedBy } from "./forms/segments.ts";
import { FpuImage } from "./fpu_image.ts";
import type { CodePage } from "./image_cache.ts";
import {
  BIAS,
  CODE,
  CODE_SIZE,
  Context,
  Exit,
  Field,
  GUEST_ADDRESS,
  IS_EVEN,
  PAGE_SIZE,
  TABLES,
  TABLES_END,
  WIDE_ACCESS,
  Window,
  windowOf,
  WRITABLE_CODE,
} from "./layout.ts";
import type { Placement } from "./placements.ts";
import { Cost, Strain } from "./strain.ts";

const SHARED_MODE_BITS = Mode.CODE_32 | Mode.STACK_32 | Mode.PROTECTED;
/** A larger stack segment would take too long to search for marks. */
const LARGEST_CLEAN_STACK = 0x4_0000;
/** How many checks may fail beside a segment that wraps, before translations allow for those. */
const WRAPS_IGNORED = 200;
/** The decoder looks this far ahead. */
const LOOKAHEAD = 32;

/** Prepares a CPU's memory for native code. The result says why that cannot be, if so. */
export function mapNativeCode(buffer: ArrayBuffer): string | undefined {
  if (Deno.build.arch !== "x86_64") return "the host is not x86-64";
  const refusal = mapTwice(
    new Uint8Array(buffer, CODE, CODE_SIZE),
    new Uint8Array(buffer, WRITABLE_CODE, CODE_SIZE),
  );
  if (refusal) return `the host forbids executable memory (${refusal})`;
  avoidHugePages(new Uint8Array(buffer, TABLES, TABLES_END - TABLES));
  new Uint16Array(buffer, IS_EVEN, 0x80).fill(1);
  new DataView(buffer).setBigInt64(GUEST_ADDRESS, BigInt(addressOf(new Uint8Array(buffer, GUEST, 1))), true);
}

/** The loop round native code: it finds or makes the translation for CS:IP, and has the interpreter do the rest. */
export class NativeTier {
  readonly store: CodeStore;
  readonly fpu: FpuImage;
  readonly strain = new Strain();
  /** Whether the budget must be counted closely. */
  paced = false;
  /** For tests: native code runs even where it is slower. */
  tireless = false;
  readonly #state: Uint32Array;
  readonly #memory: Uint8Array;
  readonly #enter: () => void;
  readonly #page = { context: 0, pageStart: 0, origin: 0, end: 0, offset: 0 };
  #wrappedChecks = 0;
  /** The 32-bit code segment that the directories are for. */
  #listedBase = 0;
  #listedLimit = 0;

  /** `buffer` must have been through `mapNativeCode`. */
  constructor(buffer: ArrayBuffer, readonly runtime: Runtime) {
    this.#state = new Uint32Array(buffer, 0, State.END >> 2);
    this.#memory = new Uint8Array(buffer, GUEST, GUEST_SIZE);
    this.store = new CodeStore(buffer, runtime);
    this.fpu = new FpuImage(buffer);
    this.#enter = callerOf(
      new Uint8Array(buffer, CODE + this.store.arena.gateway.enter, 1),
      new Uint8Array(buffer, BIAS, 1),
    );
  }

  /** For a new program: forgets what is in memory, and what was learnt of the last one's habits. */
  deactivate(): void {
    this.store.deactivate();
    this.strain.reset();
    this.#wrappedChecks = 0;
  }

  noteWrite(address: number, length: number, byGuest: boolean): void {
    if (this.store.noteWrite(address, length) && byGuest) this.#strain(Cost.CODE_WRITE);
  }

  #strain(cost: number): void {
    const rest = this.tireless ? 0 : this.strain.add(cost);
    if (rest > 0) this.store.observer?.rested(rest);
  }

  /** As `Runtime.run`. False means that the WebAssembly tier must go on. */
  run(): boolean {
    const state = this.#state, { runtime } = this;
    state[State.STOP >> 2] = Stop.BUDGET;
    while (!runtime.attend()) {
      // Hooked memory and a closed A20 gate would cost every access a check.
      if (state[State.BASE_MODE >> 2] & Mode.GENERAL || this.strain.isResting) return false;
      const budget = state[State.BUDGET >> 2], exit = this.#runNatively();
      const left = state[State.BUDGET >> 2] | 0;
      this.strain.ranNatively(budget - left);
      if (exit === Exit.CHECK && left > 0 && state[State.PROTECTED >> 2]) this.#stepAndLearn();
      else runtime.step();
      if (left > 0 && !(state[State.ATTENTION >> 2] & Attention.STOP)) this.#strain(Cost.EXIT);
    }
    return true;
  }

  #field(segment: number, field: number): number {
    return this.#state[segmentField(segment, field) >> 2];
  }

  get #isWrapping(): boolean {
    return this.#wrappedChecks > WRAPS_IGNORED;
  }

  /** Runs until the instruction at EIP is for the interpreter. */
  #runNatively(): number {
    const { store } = this;
    for (let exit: number = Exit.INTERPRET, codeRecord = 0;;) {
      if (store.isFull) {
        store.observer?.cleared();
        store.clear();
        exit = Exit.INTERPRET;
      }
      this.runtime.beginNative(this.#isWrapping);
      const page = this.#locateCode();
      if (!page) return Exit.INTERPRET;
      const placement = store.placements.find(page), entry = placement?.image.entries[page.offset];
      // New marks may end a clean stack, so the context is worked out again after either.
      if (!placement) store.place(page);
      else if (!entry) {
        if (!store.translate(page, placement)) return Exit.INTERPRET;
      } else {
        if (exit === Exit.MISS) this.#list(page, placement, codeRecord);
        else if (exit >= Exit.COUNT && placement.image.owns(exit)) placement.image.link(exit, page.offset);
        this.#state[Field.GATE >> 2] = entry;
        this.#enter();
        this.runtime.endNative();
        exit = this.#state[Field.GATE >> 2];
        codeRecord = this.#state[(windowOf(Seg.CS) + Window.RECORD) >> 2];
        if (exit === Exit.CHECK || exit === Exit.INTERPRET) return exit;
        if (exit !== Exit.FPU) continue;
        if (this.#state[State.CR0 >> 2] & (Cr0.EMULATE | Cr0.TASK_SWITCHED)) return Exit.INTERPRET;
        this.fpu.lend();
      }
    }
  }

  #locateCode(): CodePage | undefined {
    const page = this.#page, ip = this.#state[State.EIP >> 2], mode = this.#state[State.MODE >> 2];
    const base = this.#field(Seg.CS, SegmentField.BASE), limit = this.#field(Seg.CS, SegmentField.LIMIT);
    page.offset = ip & 0xffff;
    page.pageStart = ip - page.offset;
    page.origin = (base + page.pageStart) >>> 0;
    const room = mode & Mode.CODE_32 ? PAGE_SIZE + LOOKAHEAD : PAGE_SIZE - page.pageStart;
    page.end = Math.min(limit + 1 - page.pageStart, GUEST_SIZE - LOOKAHEAD - page.origin, room);
    if (page.offset >= page.end) return undefined;
    page.context = mode & SHARED_MODE_BITS | this.#assumptions(page.origin + page.offset);
    if (mode & Mode.PROTECTED) this.store.selectors.followTables();
    if (mode & Mode.CODE_32 && (base !== this.#listedBase || limit !== this.#listedLimit)) {
      this.store.placements.unlistWhere((context) => (context & Context.CODE_32) !== 0);
      this.#listedBase = base;
      this.#listedLimit = limit;
    }
    return page;
  }

  /** The bits of `Context` that the mode does not decide. `code` is the linear address of CS:IP. */
  #assumptions(code: number): number {
    const isProtected = this.#state[State.PROTECTED >> 2] !== 0, paced = this.paced ? Context.PACED : 0;
    if (isProtected && this.#isWrapping) return paced | Context.WRAPPING;
    const start = this.#field(Seg.SS, SegmentField.BASE);
    const wideBound = this.#state[(windowOf(Seg.SS) + Window.WIDE_WRITE) >> 2] | 0;
    const size = !isProtected ? PAGE_SIZE : wideBound && WIDE_ACCESS - 1 - wideBound;
    const mayBeClean = size > 0 && size <= LARGEST_CLEAN_STACK && (code < start || code >= start + size);
    const isEven = !isProtected && (this.#state[Reg.SP] & ~0xfffe) === 0;
    return paced | (isEven ? Context.EVEN_STACK : 0) |
      (mayBeClean && this.store.stacks.isClean(start, start + size) ? Context.CLEAN_STACK : 0);
  }

  /** Enters a placement in the directory, where the transfer that has just missed it will look. */
  #list({ context, pageStart, end }: CodePage, placement: Placement, record: number): void {
    const { placements } = this.store;
    if (context & Context.CODE_32) return placements.list(placement, pageStart / PAGE_SIZE * 4, end);
    if (!(context & Context.PROTECTED)) {
      return placements.list(placement, this.#field(Seg.CS, SegmentField.SELECTOR) * 4, end);
    }
    if (record) placements.list(placement, record, end);
  }

  /** Has the interpreter run an instruction whose check has failed in protected mode, and sees why that was. */
  #stepAndLearn(): void {
    const { runtime } = this, state = this.#state;
    const address = (this.#field(Seg.CS, SegmentField.BASE) + state[State.EIP >> 2]) >>> 0;
    const instruction = decode(this.#memory, address, (state[State.MODE >> 2] & Mode.CODE_32) !== 0);
    const loaded = instruction && segmentLoadedBy(instruction.row);
    runtime.step();
    if (!this.#isWrapping && runtime.anySegmentWraps()) {
      // The records hold windows, which mean something else from now on.
      if (++this.#wrappedChecks > WRAPS_IGNORED) this.store.selectors.clear();
    }
    if (loaded === undefined || (loaded === Seg.CS && state[State.MODE >> 2] & Mode.CODE_32)) return;
    runtime.openWindow(loaded, this.#isWrapping);
    this.store.selectors.remember(loaded);
  }
}
