import { GUEST_SIZE, Mode, Reg, Seg, SegmentField, segmentField, State } from "../layout.ts";
import type { CleanStacks } from "./clean_stacks.ts";
import type { CodePage } from "./image_cache.ts";
import { Context, PAGE_SIZE, WIDE_ACCESS, Window, windowOf } from "./layout.ts";

const SHARED_MODE_BITS = Mode.CODE_32 | Mode.STACK_32 | Mode.PROTECTED;
/** A larger stack segment would take too long to search for marks. */
const LARGEST_CLEAN_STACK = 0x4_0000;
/** The decoder looks this far ahead. */
const LOOKAHEAD = 32;

const CS_BASE = segmentField(Seg.CS, SegmentField.BASE) >> 2,
  CS_LIMIT = segmentField(Seg.CS, SegmentField.LIMIT) >> 2;
const SS_BASE = segmentField(Seg.SS, SegmentField.BASE) >> 2,
  SS_BOUND = (windowOf(Seg.SS) + Window.WIDE_WRITE) >> 2;

/** Works out from the CPU's state which page of code runs next, and what its translation may assume. */
export class Locator {
  /** These become `Context.PACED`, `Context.WRAPPING` and `Context.UNMASKED_FPU`. */
  paced = false;
  wrapping = false;
  unmaskedFpu = false;
  readonly #state: Uint32Array;
  readonly #page = { context: 0, pageStart: 0, origin: 0, end: 0, offset: 0 };

  constructor(buffer: ArrayBuffer, readonly stacks: CleanStacks) {
    this.#state = new Uint32Array(buffer, 0, State.END >> 2);
  }

  /** Undefined if EIP is beyond CS's limit or beyond memory. SS's window must be open. The result is reused. */
  locate(): CodePage | undefined {
    const state = this.#state, page = this.#page, ip = state[State.EIP >> 2], mode = state[State.MODE >> 2];
    const offset = ip & 0xffff, pageStart = ip - offset, origin = (state[CS_BASE] + pageStart) >>> 0;
    const room = mode & Mode.CODE_32 ? PAGE_SIZE + LOOKAHEAD : PAGE_SIZE - pageStart;
    const end = Math.min(state[CS_LIMIT] + 1 - pageStart, GUEST_SIZE - LOOKAHEAD - origin, room);
    if (offset >= end) return undefined;
    page.offset = offset;
    page.pageStart = pageStart;
    page.origin = origin | 0;
    page.end = end | 0;
    const isProtected = (mode & Mode.PROTECTED) !== 0, isEven = (state[Reg.SP] & ~0xfffe) === 0;
    page.context = mode & SHARED_MODE_BITS | (this.paced ? Context.PACED : 0) |
      (this.unmaskedFpu ? Context.UNMASKED_FPU : 0) |
      (isProtected ? this.wrapping ? Context.WRAPPING : 0 : isEven ? Context.EVEN_STACK : 0) |
      (this.isStackClean(origin + offset) ? Context.CLEAN_STACK : 0);
    return page;
  }

  /** `code` is an address that is about to be marked. */
  isStackClean(code: number): boolean {
    const state = this.#state, isProtected = state[State.PROTECTED >> 2] !== 0;
    if (isProtected && this.wrapping) return false;
    const start = state[SS_BASE] | 0, bound = state[SS_BOUND] | 0;
    const size = !isProtected ? PAGE_SIZE : bound && WIDE_ACCESS - 1 - bound;
    if (size === 0 || size > LARGEST_CLEAN_STACK || (code >= start && code < start + size)) return false;
    return this.stacks.isClean(start, start + size);
  }
}
