import { avoidHugePages, callerOf, mapTwice } from "../../host/executable_memory.ts";
import { addressOf } from "../../host/libc.ts";
import {
  Attention,
  Cr0,
  GUEST,
  Mode,
  REAL_MODE_MEMORY,
  Seg,
  SegmentField,
  segmentField,
  State,
  Stop,
  STORE_MAP,
} from "../layout.ts";
import type { Runtime } from "../runtime.ts";
import { CodeStore } from "./code_store.ts";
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
  IS_ZERO,
  PAGE_SIZE,
  TABLES,
  TABLES_END,
  Window,
  windowOf,
  WRITABLE_CODE,
} from "./layout.ts";
import { Lessons } from "./lessons.ts";
import { Locator } from "./locator.ts";
import type { Placement } from "./placements.ts";
import { Cost, Strain } from "./strain.ts";

const CS_SELECTOR = segmentField(Seg.CS, SegmentField.SELECTOR) >> 2,
  CS_RECORD = (windowOf(Seg.CS) + Window.RECORD) >> 2;
const CS_BASE = segmentField(Seg.CS, SegmentField.BASE) >> 2,
  CS_LIMIT = segmentField(Seg.CS, SegmentField.LIMIT) >> 2;

const SMALLEST_HOST_PAGE = 0x1000;
/** Only loops poll, so a program that runs straight on through fresh memory is stopped after so many traces. */
const MOST_TRANSLATIONS_IN_A_ROW = 1000;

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
  new Uint8Array(buffer, IS_ZERO, 1).fill(1);
  // Untouched pages are all one page of zeros, and AMD's first-level cache misses on such aliases.
  const storeMap = new Uint8Array(buffer, STORE_MAP, REAL_MODE_MEMORY);
  for (let at = 0; at < storeMap.length; at += SMALLEST_HOST_PAGE) Atomics.or(storeMap, at, 0);
  new DataView(buffer).setBigInt64(GUEST_ADDRESS, addressOf(new Uint8Array(buffer, GUEST, 1)), true);
}

/** The loop round native code: it finds or makes the translation for CS:IP, and has the interpreter do the rest. */
export class NativeTier {
  readonly store: CodeStore;
  readonly fpu: FpuImage;
  readonly strain = new Strain();
  readonly locator: Locator;
  /** For tests: native code runs even where it is slower. */
  tireless = false;
  readonly #state: Int32Array;
  readonly #lessons: Lessons;
  readonly #enter: () => void;
  /** The 32-bit code segment that the directories are for. */
  #listedBase = 0;
  #listedLimit = 0;

  /** `buffer` must have been through `mapNativeCode`. */
  constructor(buffer: ArrayBuffer, readonly runtime: Runtime) {
    this.#state = new Int32Array(buffer, 0, State.END >> 2);
    this.store = new CodeStore(buffer, runtime);
    this.locator = new Locator(buffer, this.store.stacks);
    this.#lessons = new Lessons(buffer, runtime, this.locator, this.store.selectors);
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
    this.#lessons.forget();
    this.locator.unmaskedFpu = false;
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
      const left = state[State.BUDGET >> 2];
      this.strain.ranNatively(budget - left);
      if (exit === Exit.CHECK && left > 0 && state[State.PROTECTED >> 2]) this.#lessons.step();
      else runtime.step();
      if (left > 0 && !(state[State.ATTENTION >> 2] & Attention.STOP)) this.#strain(Cost.EXIT);
    }
    return true;
  }

  /** Runs until the instruction at EIP is for the interpreter. */
  #runNatively(): number {
    const { store } = this, lastTranslation = store.translations + MOST_TRANSLATIONS_IN_A_ROW;
    for (let exit: number = Exit.INTERPRET, codeRecord = 0; store.translations < lastTranslation;) {
      if (store.isFull) {
        store.observer?.cleared();
        store.clear();
        exit = Exit.INTERPRET;
      }
      this.runtime.beginNative(this.locator.wrapping);
      const page = this.locator.locate();
      if (!page) return Exit.INTERPRET;
      if (page.context & Context.PROTECTED) this.#followSegments(page.context);
      const placement = store.placements.find(page), entry = placement?.image.entries[page.offset];
      // New marks may end a clean stack, so the context is worked out again after either.
      if (!placement) store.place(page);
      else if (!entry) {
        if (store.translate(page, placement)) continue;
        this.#strain(Cost.UNTRANSLATED);
        return Exit.INTERPRET;
      } else {
        if (exit === Exit.MISS) this.#list(page, placement, codeRecord);
        else if (exit >= Exit.COUNT && placement.image.owns(exit)) placement.image.link(exit, page.offset);
        this.#state[Field.GATE >> 2] = entry;
        this.#enter();
        this.runtime.endNative();
        exit = this.#state[Field.GATE >> 2];
        codeRecord = this.#state[CS_RECORD];
        if (exit === Exit.CHECK || exit === Exit.INTERPRET) return exit;
        if (exit === Exit.UNMASKED_FPU) this.locator.unmaskedFpu = true;
        if (exit !== Exit.FPU) continue;
        if (this.#state[State.CR0 >> 2] & (Cr0.EMULATE | Cr0.TASK_SWITCHED)) return Exit.INTERPRET;
        this.fpu.lend();
      }
    }
    // Paced code has counted what it ran.
    if (!this.locator.paced) this.#state[State.BUDGET >> 2] = 0;
    return Exit.INTERPRET;
  }

  /** Drops what was looked up through other descriptor tables, or for another 32-bit code segment. */
  #followSegments(context: number): void {
    const base = this.#state[CS_BASE], limit = this.#state[CS_LIMIT];
    this.store.selectors.followTables();
    if (!(context & Context.CODE_32) || (base === this.#listedBase && limit === this.#listedLimit)) return;
    this.store.placements.unlistWhere((context) => (context & Context.CODE_32) !== 0);
    this.#listedBase = base;
    this.#listedLimit = limit;
  }

  /** Enters a placement in the directory, where the transfer that has just missed it will look. */
  #list({ context, pageStart, end }: CodePage, placement: Placement, record: number): void {
    const { placements } = this.store;
    if (context & Context.CODE_32) return placements.list(placement, pageStart / PAGE_SIZE * 4, end);
    if (!(context & Context.PROTECTED)) {
      return placements.list(placement, this.#state[CS_SELECTOR] * 4, end);
    }
    if (record) placements.list(placement, record, end);
  }
}
