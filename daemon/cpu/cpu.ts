import { createCallouts } from "./callouts.ts";
import { decode } from "./decoder.ts";
import { writeAddressTables } from "./interpreter/address.ts";
import { HOT_THRESHOLD } from "./jit/jit.ts";
import {
  Attention,
  Cr0,
  Flag,
  GUEST_SIZE,
  Mode,
  Reg,
  Seg,
  SegmentField,
  segmentField,
  State,
  Stop,
  StoreMark,
  WASM_PAGES,
} from "./layout.ts";
import { Memory } from "./memory.ts";
import {
  type AddressRange,
  type Bus,
  type CpuContext,
  CpuFault,
  type DirectHook,
  OPEN_BUS,
  type Processor,
} from "./processor.ts";
import { createRegisters, type Registers } from "./registers.ts";
import type { Runtime } from "./runtime.ts";
import { DIRECT_FUNCTIONS } from "./semantics/direct_hook.ts";
import { markRange } from "./store_marks.ts";
import { Tiers, type TierSettings } from "./tiers.ts";
import { IMPORTS } from "./wasm/module.ts";
import { resetFpu, setFpuMode } from "./x87/mod.ts";

/** The tiers by name. The last two are for tests, and compile all code before it first runs. */
const TIERS = {
  jit: { native: true, hotThreshold: HOT_THRESHOLD },
  native: { native: true, hotThreshold: HOT_THRESHOLD },
  wasm: { native: false, hotThreshold: HOT_THRESHOLD },
  interpreter: { native: false, hotThreshold: 0 },
  "eager native": { native: "always", hotThreshold: 0 },
  "eager wasm": { native: false, hotThreshold: 1 },
} as const satisfies Record<string, TierSettings>;

export interface CpuSettings {
  readonly tier: keyof typeof TIERS | TierSettings;
  readonly fastFpu: boolean;
}

const A20_ON = 0xffff_ffff, A20_OFF = 0xffef_ffff;
const REAL_MODE_ATTRIBUTES = 0x93;
const REGISTER_BYTES = State.FLAG_CONTROL + 4, SEGMENT_BYTES = 6 * 32;

/** An x86 with its memory. It lasts as long as its thread, so that compiled code does too. */
export class Cpu implements Processor {
  readonly regs: Registers;
  readonly memory: Memory;
  readonly tiers: Tiers;
  bus: Bus = OPEN_BUS;
  /** With `Stop.EXCEPTION`. */
  errorCode = 0;
  readonly #buffer: ArrayBuffer;
  readonly #bytes: Uint8Array;
  readonly #state: Uint32Array;
  readonly #runtime: Runtime;
  #hooked: readonly AddressRange[] = [];
  /** Every range that has been protected. */
  readonly #readOnly: AddressRange[] = [];
  #fastFpu = false;

  /** `module` is the compiled `buildRuntime()`. */
  constructor(module: WebAssembly.Module) {
    const memory = new WebAssembly.Memory({ initial: WASM_PAGES, maximum: WASM_PAGES });
    const buffer = this.#buffer = memory.buffer as ArrayBuffer;
    this.#bytes = new Uint8Array(buffer, 0, State.END);
    this.#state = new Uint32Array(buffer, 0, State.END >> 2);
    const imports = { memory, ...createCallouts(buffer, this) };
    const { exports } = new WebAssembly.Instance(module, { [IMPORTS]: imports });
    this.#runtime = exports as unknown as Runtime;
    this.regs = createRegisters(buffer, (segment, selector) => this.#loadSegment(segment, selector));
    const routines = Object.assign(Object.create(exports), imports);
    const tiers = this.tiers = new Tiers(buffer, this.#runtime, this.regs, routines);
    this.memory = new Memory(buffer, (address, length) => tiers.hostWrote(address, length));
    writeAddressTables(buffer);
    this.reset();
  }

  /** Real mode, A20 on, all registers zero. Memory stays as it is. */
  reset(): void {
    this.restoreState(new Uint8Array(State.END));
    this.#state[State.A20_MASK >> 2] = A20_ON;
    this.#state[State.IDT_LIMIT >> 2] = 0x3ff;
    this.cr0 = Cr0.FPU_387;
    this.protectedMode = false;
    this.regs.flags = 0;
    resetFpu(this.#buffer);
  }

  /** Everything but memory, for a snapshot. */
  saveState(): Uint8Array {
    this.tiers.native?.fpu.recall();
    return this.#bytes.slice();
  }

  restoreState(saved: Uint8Array): void {
    this.setHookedMemory([]);
    for (const range of this.#readOnly.splice(0)) markRange(this.#buffer, range, StoreMark.READ_ONLY, false);
    this.tiers.reset();
    this.#bytes.set(saved);
    this.#fastFpu = (this.#state[State.BASE_MODE >> 2] & Mode.FAST_FPU) !== 0;
    this.#state[State.ATTENTION >> 2] = this.#state[State.INTERRUPT_LINE >> 2] = 0;
    this.setHookedMemory([]);
  }

  configure({ tier, fastFpu }: CpuSettings): void {
    this.tiers.configure(typeof tier === "string" ? TIERS[tier] : tier);
    if (fastFpu === this.#fastFpu) return;
    this.tiers.native?.fpu.recall();
    setFpuMode(this.#buffer, this.#fastFpu = fastFpu);
    this.#updateMode();
  }

  /**
   * Makes real mode look like virtual-8086 mode: SMSW shows PE and IOPL stays 3, which is what sends DOS
   * extenders to the DPMI server, LGDT needs ring 0, and `C4 C4 nn` is a BOP and not an invalid opcode.
   */
  virtualize(): void {
    this.#state[State.VIRTUAL >> 2] = 1;
  }

  /** Instructions left to run; `run` counts it down, and may overdraw it. */
  get budget(): number {
    return this.#state[State.BUDGET >> 2] | 0;
  }
  set budget(instructions: number) {
    this.#state[State.BUDGET >> 2] = instructions;
  }

  /** The BOP's code, or the number of the interrupt or exception, that `run` has stopped for. */
  get stopDetail(): number {
    return this.#state[State.STOP_DETAIL >> 2];
  }

  /** Runs until there is a reason of `Stop`. */
  run(): number {
    try {
      const stop = this.tiers.run();
      if (stop === Stop.EXCEPTION) this.errorCode = 0;
      return stop;
    } catch (error) {
      return this.#stopForFault(error);
    }
  }

  #stopForFault(error: unknown): number {
    this.#state[State.ATTENTION >> 2] = 0;
    if (!(error instanceof CpuFault)) throw error;
    this.#state[State.STOP_DETAIL >> 2] = error.vector;
    this.errorCode = error.errorCode;
    return Stop.EXCEPTION;
  }

  /** The interrupt controller's request. */
  get interruptLine(): boolean {
    return this.#state[State.INTERRUPT_LINE >> 2] !== 0;
  }
  set interruptLine(requesting: boolean) {
    this.#state[State.INTERRUPT_LINE >> 2] = +requesting;
    this.#state[State.ATTENTION >> 2] |= Attention.LEAVE;
  }

  /** Whether a hardware interrupt is to be taken now. */
  get interruptDue(): boolean {
    return this.interruptLine && this.regs.interruptsEnabled &&
      !(this.#state[State.ATTENTION >> 2] & Attention.STEP);
  }

  /** Lets x87 instructions pass over the error that they have stopped for, until it is cleared. */
  ignoreFpuError(): void {
    this.#state[State.IGNORE_FPU_ERROR >> 2] = 1;
  }

  /** If a LOCK prefix is all that makes the instruction at EIP invalid, has it run next, as an 8086 would. */
  excuseLock(): boolean {
    const { regs, memory } = this;
    if (decode(memory.bytes, regs.linear("cs", regs.eip), this.code32) !== undefined) return false;
    if (decode(memory.bytes, regs.linear("cs", regs.eip), this.code32, true) === undefined) return false;
    this.#state[State.ANY_LOCK >> 2] = 1;
    this.#state[State.ATTENTION >> 2] |= Attention.STEP;
    return true;
  }

  get protectedMode(): boolean {
    return this.#state[State.PROTECTED >> 2] !== 0;
  }
  set protectedMode(on: boolean) {
    this.#state[State.PROTECTED >> 2] = +on;
    for (let segment = 0; !on && segment < 6; segment++) {
      const at = segmentField(segment, 0) >> 2, state = this.#state;
      state[at + (SegmentField.BASE >> 2)] = state[at + (SegmentField.SELECTOR >> 2)] << 4;
      state[at + (SegmentField.LIMIT >> 2)] = 0xffff;
      state[at + (SegmentField.ATTRIBUTES >> 2)] = REAL_MODE_ATTRIBUTES;
      state[at + (SegmentField.LOW >> 2)] = 0;
      state[at + (SegmentField.READ_SPAN >> 2)] = state[at + (SegmentField.WRITE_SPAN >> 2)] = 0xfffd;
    }
    this.#updateMode();
  }

  get a20(): boolean {
    return this.#state[State.A20_MASK >> 2] === A20_ON;
  }
  set a20(on: boolean) {
    this.#state[State.A20_MASK >> 2] = on ? A20_ON : A20_OFF;
    this.#updateMode();
  }

  get cr0(): number {
    return this.#state[State.CR0 >> 2];
  }
  set cr0(value: number) {
    this.#state[State.CR0 >> 2] = value;
  }
  get cr2(): number {
    return this.#state[State.CR2 >> 2];
  }
  get code32(): boolean {
    return (this.#state[State.MODE >> 2] & Mode.CODE_32) !== 0;
  }
  get stack32(): boolean {
    return (this.#state[State.MODE >> 2] & Mode.STACK_32) !== 0;
  }

  #updateMode(): void {
    this.#state[State.BASE_MODE >> 2] = (this.protectedMode ? Mode.PROTECTED : 0) |
      (this.a20 && this.#hooked.length === 0 ? 0 : Mode.GENERAL) | (this.#fastFpu ? Mode.FAST_FPU : 0);
    this.#runtime.updateMode();
  }

  /** Sends the guest's accesses to these ranges to the bus, or to `direct` for a single range. */
  setHookedMemory(ranges: readonly AddressRange[], direct?: DirectHook): void {
    const mark = (range: AddressRange, hooked: boolean): void => {
      this.tiers.hostWrote(range.start, range.length);
      markRange(this.#buffer, range, StoreMark.HOOKED, hooked);
    };
    for (const range of this.#hooked) if (!ranges.includes(range)) mark(range, false);
    for (const range of ranges) if (!this.#hooked.includes(range)) mark(range, true);
    this.#hooked = ranges;
    if (direct || this.#state[State.DIRECT_LENGTH >> 2]) {
      DIRECT_FUNCTIONS.forEach((name, index) => this.#runtime.direct.set(index, direct?.[name] ?? null));
    }
    this.#state[State.DIRECT_LENGTH >> 2] = direct ? ranges[0].length : 0;
    const start = Math.min(GUEST_SIZE, ...ranges.map((range) => range.start));
    this.#state[State.HOOK_START >> 2] = start;
    this.#state[State.HOOK_LENGTH >> 2] =
      Math.max(start, ...ranges.map((range) => range.start + range.length)) - start;
    this.#updateMode();
  }

  setReadOnly(range: AddressRange, readOnly: boolean): void {
    markRange(this.#buffer, range, StoreMark.READ_ONLY, readOnly);
    this.tiers.native?.store.stacks.forget();
    const isKnown = ({ start, length }: AddressRange) => start === range.start && length >= range.length;
    if (readOnly && !this.#readOnly.some(isKnown)) this.#readOnly.push(range);
  }

  /** Whether the budget must be counted closely, because it sets the guest's speed. */
  set paced(paced: boolean) {
    if (this.tiers.native) this.tiers.native.locator.paced = paced;
  }

  setDescriptorTables(gdt: AddressRange, ldt: AddressRange, ldtSelector: number): void {
    const limit = ({ length }: AddressRange): number => Math.max(0, length - 1);
    this.#state.set([gdt.start, limit(gdt), ldt.start, limit(ldt), ldtSelector], State.GDT_BASE >> 2);
  }

  #loadSegment(segment: number, selector: number): void {
    if (this.protectedMode) {
      const exception = this.#runtime.loadDescriptor(segment, selector);
      if (exception) throw new CpuFault(exception, selector & 0xfffc);
    } else {
      this.#state[segmentField(segment, SegmentField.SELECTOR) >> 2] = selector;
      this.#state[segmentField(segment, SegmentField.BASE) >> 2] = selector << 4;
    }
  }

  /** The linear address of `size` bytes of stack, `distance` from its top. */
  #stackAddress(distance: number, size: number): number {
    const state = this.#state;
    const offset = ((state[Reg.SP] + distance) & state[State.STACK_MASK >> 2]) >>> 0;
    const low = state[segmentField(Seg.SS, SegmentField.LOW) >> 2];
    if ((offset - low) >>> 0 >= state[segmentField(Seg.SS, SegmentField.WRITE_SPAN) >> 2]) {
      this.#runtime.checkAccess(Seg.SS, offset, size, 1);
    }
    return ((state[segmentField(Seg.SS, SegmentField.BASE) >> 2] + offset) & state[State.A20_MASK >> 2]) >>>
      0;
  }

  #moveStack(distance: number): void {
    const state = this.#state, mask = state[State.STACK_MASK >> 2];
    state[Reg.SP] = (state[Reg.SP] & ~mask) | ((state[Reg.SP] + distance) & mask);
  }

  push(value: number, size: 2 | 4 = 2): void {
    const address = this.#stackAddress(-size, size);
    if (size === 2) this.memory.setU16(address, value);
    else this.memory.setU32(address, value);
    this.#moveStack(-size);
  }

  pop(size: 2 | 4 = 2): number {
    const address = this.#stackAddress(0, size);
    this.#moveStack(size);
    return size === 2 ? this.memory.u16(address) : this.memory.u32(address);
  }

  interrupt(vector: number): void {
    const { regs } = this, flags = regs.flags;
    this.push(flags);
    this.push(regs.cs);
    this.push(regs.ip);
    regs.flags = flags & ~(Flag.INTERRUPT | Flag.TRAP | Flag.ALIGNMENT);
    const handler = this.memory.u32(this.#state[State.IDT_BASE >> 2] + vector * 4);
    regs.cs = handler >>> 16;
    regs.ip = handler;
  }

  /** Real mode's IRET. */
  returnFromInterrupt(): void {
    const { regs } = this;
    regs.ip = this.pop();
    this.#loadSegment(Seg.CS, this.pop());
    regs.flags = (this.#state[State.FLAG_CONTROL >> 2] & ~0xffff) | this.pop();
  }

  markRelocation(address: number): void {
    this.tiers.jit.volatility.markRelocation(address);
  }

  saveContext(): CpuContext {
    const state = this.#state, context: number[] = [state[State.PROTECTED >> 2]];
    for (let at = 0; at < REGISTER_BYTES >> 2; at++) context.push(state[at]);
    for (let at = 0; at < SEGMENT_BYTES >> 2; at++) context.push(state[(State.SEGMENTS >> 2) + at]);
    return context;
  }

  restoreContext(context: CpuContext): void {
    const state = this.#state;
    let next = 0;
    state[State.PROTECTED >> 2] = context[next++];
    for (let at = 0; at < REGISTER_BYTES >> 2; at++) state[at] = context[next++];
    for (let at = 0; at < SEGMENT_BYTES >> 2; at++) state[(State.SEGMENTS >> 2) + at] = context[next++];
    this.#updateMode();
  }
}
