import { Jit } from "./jit/jit.ts";
import { Attention, GUEST_SIZE, State, Stop } from "./layout.ts";
import { mapNativeCode, NativeTier } from "./native/native_tier.ts";
import type { CodeObserver } from "./observer.ts";
import type { Registers } from "./registers.ts";
import { OVERDRAFT } from "./run_loop.ts";
import type { Runtime } from "./runtime.ts";

export interface TierSettings {
  /** Whether code is translated to the host's, where the host allows. "always" is for tests of that tier. */
  readonly native: boolean | "always";
  /** The number of executions after which a block is compiled to WebAssembly; 0 for never. */
  readonly hotThreshold: number;
}

/** Searching the store map for a longer write would take more time than asking the tiers. */
const LONGEST_SEARCH = 0x1_0000;

/** The three ways to run code: chooses between them, and keeps what they have compiled in step with memory. */
export class Tiers {
  readonly jit: Jit;
  /** While set, the interpreter runs everything, and this is called before each instruction. */
  tracer: (() => void) | undefined;
  readonly #state: Uint32Array;
  /** Made when first wanted; or why it cannot be. */
  #native: NativeTier | string | undefined;
  #chosenNative: NativeTier | undefined;

  constructor(
    readonly buffer: ArrayBuffer,
    readonly runtime: Runtime,
    readonly regs: Registers,
    imports: WebAssembly.ModuleImports,
  ) {
    this.#state = new Uint32Array(buffer, 0, State.END >> 2);
    this.jit = new Jit(buffer, runtime, imports);
  }

  /** The native tier, if it has ever been chosen. */
  get native(): NativeTier | undefined {
    return typeof this.#native === "object" ? this.#native : undefined;
  }

  /** Why the native tier was wanted in vain. */
  get refusal(): string | undefined {
    return typeof this.#native === "string" ? this.#native : undefined;
  }

  configure({ native, hotThreshold }: TierSettings): void {
    this.#state[State.HOT_THRESHOLD >> 2] = hotThreshold;
    if (native) {
      this.#native ??= mapNativeCode(this.buffer) ?? new NativeTier(this.buffer, this.runtime);
    }
    this.#chosenNative = native ? this.native : undefined;
    if (this.#chosenNative) this.#chosenNative.tireless = native === "always";
  }

  get observer(): CodeObserver | undefined {
    return this.jit.observer;
  }
  set observer(observer: CodeObserver | undefined) {
    this.jit.observer = observer;
    if (this.native) this.native.store.observer = observer;
  }

  /** Runs until there is a reason of `Stop`, or throws a `CpuFault`. */
  run(): number {
    const native = this.#chosenNative, state = this.#state;
    if (this.tracer) return this.#runTraced(this.tracer);
    if (native?.run()) return this.#takeStop();
    this.native?.fpu.recall();
    const budget = state[State.BUDGET >> 2];
    try {
      for (;;) {
        this.runtime.run();
        const stop = this.#takeStop();
        if (stop === Stop.BUDGET) this.jit.sample();
        if (stop !== Stop.HOT) return stop;
        this.jit.serveHotBlock();
      }
    } finally {
      native?.strain.rested((budget - state[State.BUDGET >> 2]) | 0);
      // The JIT has marks of its own.
      this.native?.store.stacks.forget();
    }
  }

  #runTraced(tracer: () => void): number {
    const state = new Int32Array(this.buffer, 0, State.END >> 2), attention = State.ATTENTION >> 2;
    const budget = State.BUDGET >> 2;
    while (!(state[attention] & Attention.STOP)) {
      const left = state[budget],
        interruptDue = state[State.INTERRUPT_LINE >> 2] && this.regs.interruptsEnabled;
      if (state[attention] & Attention.STEP ? left <= OVERDRAFT : left <= 0 || interruptDue) {
        return Stop.BUDGET;
      }
      this.runtime.wrapIp();
      tracer();
      state[attention] = 0;
      this.runtime.stepAndTrap();
    }
    return this.#takeStop();
  }

  #takeStop(): number {
    this.#state[State.ATTENTION >> 2] &= ~Attention.STOP;
    return this.#state[State.STOP >> 2];
  }

  hostWrote(address: number, length: number): void {
    const { jit, native } = this;
    jit.volatility.noteHostWrite(address, length);
    if (!(jit.hasMarks || native?.store.hasMarks) || address + length > GUEST_SIZE) return;
    if (length <= LONGEST_SEARCH && !this.runtime.isMapped(address, length)) return;
    jit.hostWrote(address, length);
    native?.noteWrite(address, length, false);
  }

  guestWrote(address: number, length: number): void {
    this.jit.guestWrote(address, length);
    this.native?.noteWrite(address, length, true);
  }

  /** Takes all compiled code out of use, so that writes to a dead program's memory are not taken for patches. */
  deactivate(): void {
    this.jit.deactivate();
    this.native?.deactivate();
  }

  /** Forgets what is in memory, but not what has been compiled. */
  reset(): void {
    this.deactivate();
    this.jit.volatility.clear();
    if (this.native) this.native.locator.paced = false;
  }

  /** Forgets all compiled code, and gives its memory back. */
  release(): void {
    this.jit.clear();
    this.native?.store.release();
  }
}
