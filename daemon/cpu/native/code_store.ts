import { releaseSharedPages } from "../../host/executable_memory.ts";
import { addressOf } from "../../host/libc.ts";
import { releasePages } from "../../host/pages.ts";
import { GUEST, GUEST_SIZE, STORE_MAP, StoreMark } from "../layout.ts";
import type { CodeObserver } from "../observer.ts";
import type { Runtime } from "../runtime.ts";
import { Arena } from "./arena.ts";
import { CleanStacks } from "./clean_stacks.ts";
import type { Image, Trace } from "./image.ts";
import { type CodePage, ImageCache } from "./image_cache.ts";
import { CODE, CODE_SIZE, Context, TABLES, TABLES_END, WRITABLE_CODE } from "./layout.ts";
import { type Placement, Placements } from "./placements.ts";
import { SelectorCache } from "./selector_cache.ts";
import { Translator } from "./translator.ts";

/** A longer write brings new code; a shorter one patches what is there. */
const LONGEST_PATCH = 4;
/** Up to this length, the store map tells faster than the placements whether a write hits code. */
const LONGEST_LOOKED_UP = 64;

/** One CPU's translations, kept in step with its memory. They outlive the request; the store is bounded. */
export class CodeStore {
  readonly arena: Arena;
  readonly stacks: CleanStacks;
  readonly placements: Placements;
  readonly selectors: SelectorCache;
  observer: CodeObserver | undefined;
  /** How many traces have been translated. */
  translations = 0;
  readonly #code: Uint8Array<ArrayBuffer>;
  readonly #storeMap: Uint8Array;
  readonly #images: ImageCache;
  readonly #translator: Translator;
  /** The images that were last written to, with the offsets: they count as changed even if the values are not. */
  #patches: { readonly placement: Placement; readonly offsets: number[] }[] = [];
  /** All that the present program has patched. */
  readonly #patched = new Set<Image>();

  constructor(readonly buffer: ArrayBuffer, runtime: Runtime) {
    this.#code = new Uint8Array(buffer, WRITABLE_CODE, CODE_SIZE);
    this.#storeMap = new Uint8Array(buffer, STORE_MAP, GUEST_SIZE);
    this.arena = new Arena(this.#code);
    this.stacks = new CleanStacks(runtime);
    this.#images = new ImageCache(buffer, this.arena, runtime);
    this.placements = new Placements(buffer, this.#images, runtime, this.stacks);
    this.selectors = new SelectorCache(buffer, runtime, this.stacks, () => {
      this.placements.unlistWhere((context) => (context & Context.PROTECTED) !== 0);
    });
    this.#translator = new Translator(new Uint8Array(buffer, GUEST, GUEST_SIZE), this.arena);
  }

  /** Whether the store map may have marks of this tier. */
  get hasMarks(): boolean {
    return !this.placements.isEmpty || !this.selectors.isEmpty;
  }

  get isFull(): boolean {
    return this.arena.isFull || this.#images.isFull;
  }

  /** Forgets what is in memory, but not what has been translated. */
  deactivate(): void {
    this.placements.clear();
    this.selectors.clear();
    this.#patches = [];
    for (const image of this.#patched) image.restless.clear();
    this.#patched.clear();
  }

  /** Forgets everything. */
  clear(): void {
    this.deactivate();
    this.#images.clear();
    this.arena.clear();
  }

  /** The same, and gives the memory back. */
  release(): void {
    this.clear();
    releasePages(new Uint8Array(this.buffer, TABLES, TABLES_END - TABLES));
    releaseSharedPages(this.#code);
    this.arena.clear();
  }

  /** To be called before the bytes change. The result says whether translations in use were made from them. */
  noteWrite(address: number, length: number): boolean {
    this.selectors.noteWrite(address, length);
    if (length <= LONGEST_LOOKED_UP && !this.#isTranslated(address, length)) return false;
    const hit = this.placements.withdraw(address, length);
    if (hit.length === 0) return false;
    this.observer?.wrote(address, length);
    this.#patches = length > LONGEST_PATCH ? [] : hit.map((placement) => {
      const offsets = Array.from({ length }, (_, index) => address + index - placement.origin);
      return { placement, offsets: offsets.filter((offset) => placement.image.marks[offset]) };
    });
    return true;
  }

  #isTranslated(address: number, length: number): boolean {
    for (let at = address; at < address + length; at++) {
      if (this.#storeMap[at] & StoreMark.NATIVE) return true;
    }
    return false;
  }

  /** Puts the image for a page in use. */
  place(page: CodePage): Placement {
    // An image that is not needed again at once has more likely been replaced than patched, and stays whole.
    const patch = this.#patches.find(({ placement: { origin, image } }) =>
      origin === page.origin && image.context === page.context && !image.inUse
    );
    if (patch) {
      patch.placement.image.patch(patch.offsets);
      this.#patched.add(patch.placement.image);
      this.#patches = this.#patches.filter((other) => other !== patch);
    }
    const placement = this.placements.add(page);
    if (placement.image.markedBytes > 0) this.observer?.reused(placement.image.markedBytes);
    return placement;
  }

  /** Undefined if the instruction at the page's offset is for the interpreter. */
  translate(page: CodePage, placement: Placement): Trace | undefined {
    const trace = this.#translator.translate(page, placement.image);
    if (!trace) return undefined;
    this.translations++;
    this.placements.extend(placement, trace);
    const { start, end, codeStart, codeEnd } = trace;
    this.observer?.translated(
      end - start,
      Number(addressOf(new Uint8Array(this.buffer, CODE + codeStart, 1))),
      codeEnd - codeStart,
    );
    return trace;
  }
}
