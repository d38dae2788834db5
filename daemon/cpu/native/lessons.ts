import { decode } from "../decoder.ts";
import { GUEST, GUEST_SIZE, Mode, Seg, SegmentField, segmentField, State } from "../layout.ts";
import type { Runtime } from "../runtime.ts";
import { segmentLoadedBy } from "./forms/segments.ts";
import { Context, SelectorUse, stackUseOf } from "./layout.ts";
import type { Locator } from "./locator.ts";
import type { SelectorCache } from "./selector_cache.ts";

/** How many checks may fail beside a segment that wraps, before translations allow for those. */
const WRAPS_IGNORED = 200;

/** Watches the interpreter do what a check refused in protected mode, so that native code can do it next time. */
export class Lessons {
  readonly #state: Uint32Array;
  readonly #memory: Uint8Array;
  #wrappedChecks = 0;

  constructor(
    buffer: ArrayBuffer,
    readonly runtime: Runtime,
    readonly locator: Locator,
    readonly selectors: SelectorCache,
  ) {
    this.#state = new Uint32Array(buffer, 0, State.END >> 2);
    this.#memory = new Uint8Array(buffer, GUEST, GUEST_SIZE);
  }

  /** The selectors must be forgotten too. */
  forget(): void {
    this.#wrappedChecks = 0;
    this.locator.wrapping = false;
  }

  step(): void {
    const { runtime, locator, selectors } = this, state = this.#state;
    const address = (state[segmentField(Seg.CS, SegmentField.BASE) >> 2] + state[State.EIP >> 2]) >>> 0;
    const instruction = decode(this.#memory, address, (state[State.MODE >> 2] & Mode.CODE_32) !== 0);
    runtime.step();
    if (!locator.wrapping && runtime.anySegmentWraps() && ++this.#wrappedChecks > WRAPS_IGNORED) {
      locator.wrapping = true;
      // The records hold windows, which mean something else from now on.
      selectors.clear();
    }
    const loaded = instruction && segmentLoadedBy(instruction.row);
    if (loaded !== undefined) this.#rememberLoad(loaded);
  }

  #rememberLoad(segment: number): void {
    const { locator, selectors } = this, mode = this.#state[State.MODE >> 2];
    if (segment === Seg.CS && mode & Mode.CODE_32) return;
    this.runtime.openWindow(segment, locator.wrapping);
    if (segment !== Seg.SS) {
      return selectors.remember(segment, segment === Seg.CS ? SelectorUse.CODE : SelectorUse.DATA);
    }
    // Its own descriptor is marked by now, in case that lies on the stack.
    selectors.remember(segment, stackUseOf(mode & Context.STACK_32));
    if (locator.isStackClean(-1)) {
      selectors.remember(segment, stackUseOf(mode & Context.STACK_32 | Context.CLEAN_STACK));
    }
  }
}
