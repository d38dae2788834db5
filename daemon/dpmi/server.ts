import { ARITHMETIC_FLAGS } from "../cpu/layout.ts";
import { linear, type Memory } from "../cpu/memory.ts";
import type { Processor } from "../cpu/processor.ts";
import type { Registers } from "../cpu/registers.ts";
import type { Machine } from "../machine/machine.ts";
import { DPMI_ROM_SEGMENT } from "../guest/memory_map.ts";
import type { Program } from "../vdd/vdd.ts";
import {
  copyGeneral,
  type Fault,
  handlerFlags,
  type ModeState,
  saveGeneral,
  saveModeState,
} from "./context.ts";
import { Descriptors, SERVER_CODE } from "./descriptors.ts";
import { NestingTooDeep } from "./errors.ts";
import { EXTENDED, type PointerRegister, readPointer } from "./pointer_registers.ts";
import { type Client, type FarAddress, LOCKED_STACK_SIZE, PrivateArea, type ServerState } from "./state.ts";
import { RETURN_SLOTS, Stub, stubOffset } from "./stubs.ts";
import { Watchpoints } from "./watchpoints.ts";
import { WriteGuards } from "./write_guards.ts";

/** What each user of one of the server's stacks may count on, even if it moves to a stack of its own. */
const REAL_STACK_SHARE = 0x200;
const LOCKED_STACK_SHARE = 0x1000;
const STACK_RESERVE = 0x100;

interface Continuation {
  readonly realTop: number;
  readonly lockedTop: number;
  readonly resume: (extendedFrame: boolean) => void;
}

/**
 * The switches between the modes. A call into guest code does not nest in JavaScript: the code gets the
 * address of a return stub, which names a continuation. Return slots and stack shares are handed out in
 * rings, so a handler that never returns uses nothing up.
 */
export class DpmiServer {
  readonly cpu: Processor;
  readonly regs: Registers;
  readonly memory: Memory;
  readonly descriptors: Descriptors;
  readonly watchpoints: Watchpoints;
  readonly writeGuards: WriteGuards;
  #current: Client | undefined;
  /** The outermost exception whose handler has not returned. */
  faultInHand: Fault | undefined;
  readonly #continuations: (Continuation | undefined)[][] = [];

  /** `programs` lists those that are running, outermost first. */
  constructor(readonly machine: Machine, readonly state: ServerState, readonly programs: readonly Program[]) {
    this.cpu = machine.cpu;
    this.regs = machine.regs;
    this.memory = machine.memory;
    this.descriptors = new Descriptors(this.cpu, state);
    this.watchpoints = new Watchpoints(machine);
    this.writeGuards = new WriteGuards(machine);
    for (const { blocks } of state.clients) {
      for (const block of blocks.values()) this.writeGuards.update(block);
    }
  }

  /** The client whose code runs, or ran last. Each way up from real mode says whose turn it is. */
  get current(): Client | undefined {
    return this.#current;
  }
  set current(client: Client | undefined) {
    if (client !== this.#current && client?.displaced.size) this.descriptors.restoreDisplaced(client);
    this.#current = client;
  }

  get client(): Client {
    return this.#current ??
      this.machine.crash("a call to the DPMI server from a program that is not its client");
  }

  clientWithId(id: number): Client | undefined {
    return this.state.clients.find((client) => client.id === id);
  }

  get isOnLockedStack(): boolean {
    return this.cpu.protectedMode && this.regs.ss === this.current?.lockedStack.selector;
  }

  /** The size of an item in the client's interrupt and call frames. */
  get wordSize(): 2 | 4 {
    return this.client.is32 ? 4 : 2;
  }

  /** A register that holds an offset or a count: 32 bits wide for a 32-bit client. */
  wide(name: PointerRegister): number {
    const value = readPointer(this.regs, name);
    return this.client.is32 ? value : value & 0xffff;
  }

  setWide(name: PointerRegister, value: number): void {
    this.regs[this.client.is32 ? EXTENDED[name] : name] = value;
  }

  /** The linear address of the buffer at ES:(E)DI. */
  buffer(length: number): number {
    return this.descriptors.resolve(this.regs.es, this.client.is32 ? this.regs.edi : this.regs.di, length);
  }

  enterReal(modeState: ModeState): void {
    const regs = this.regs;
    if (this.cpu.protectedMode) {
      const client = this.current;
      if (client && regs.ss === client.lockedStack.selector) client.lockedTop = regs.sp & ~3;
      this.cpu.protectedMode = false;
    }
    regs.ds = modeState.ds;
    regs.es = modeState.es;
    regs.fs = modeState.fs;
    regs.gs = modeState.gs;
    this.#continueAt(modeState);
  }

  /** A data selector that has been freed meanwhile becomes null. */
  enterProtected(modeState: ModeState): void {
    const { regs, cpu } = this;
    if (!cpu.protectedMode) {
      cpu.protectedMode = true;
      if (!cpu.a20) cpu.a20 = true;
    }
    regs.ds = this.#orNull(modeState.ds);
    regs.es = this.#orNull(modeState.es);
    regs.fs = this.#orNull(modeState.fs);
    regs.gs = this.#orNull(modeState.gs);
    this.#continueAt(modeState);
  }

  #orNull(selector: number): number {
    return selector < 4 || this.descriptors.isLoadable(selector) ? selector : 0;
  }

  #continueAt(modeState: ModeState): void {
    const regs = this.regs;
    regs.flags = modeState.flags;
    regs.esp = modeState.esp;
    regs.eip = modeState.eip;
    regs.ss = modeState.ss;
    regs.cs = modeState.cs;
  }

  /** Makes a change to a descriptor count for the registers that hold it. */
  reloadSegments(): void {
    this.enterProtected(saveModeState(this.regs));
  }

  /** As `reloadSegments`, after a change to one descriptor. Mostly no register holds it. */
  reloadSelector(selector: number): void {
    const { cs, ss, ds, es, fs, gs } = this.regs, changed = selector | 3;
    if (
      cs === changed || ss === changed || (ds | 3) === changed || (es | 3) === changed ||
      (fs | 3) === changed || (gs | 3) === changed
    ) {
      this.reloadSegments();
    }
  }

  /** Goes back to a protected-mode caller, with the result flags of the real-mode code. */
  returnWithFlags(caller: ModeState): void {
    caller.flags = (caller.flags & ~ARITHMETIC_FLAGS) | (this.regs.flags & ARITHMETIC_FLAGS);
    this.enterProtected(caller);
  }

  /** Returns the slot whose return stubs lead to `resume`. Call it before taking a share of a stack. */
  expectReturn(resume: (extendedFrame: boolean) => void): number {
    const client = this.client, slot = client.nextReturnSlot;
    client.nextReturnSlot = (slot + 1) % RETURN_SLOTS;
    (this.#continuations[client.id] ??= [])[slot] = {
      realTop: client.realTop,
      lockedTop: client.lockedTop,
      resume,
    };
    return slot;
  }

  returned(slot: number, extendedFrame: boolean): void {
    if (!this.cpu.protectedMode) this.current = this.clientWithId(DPMI_ROM_SEGMENT - this.regs.cs);
    const client = this.client, pending = this.#continuations[client.id];
    const continuation = pending?.[slot];
    if (!continuation) this.machine.crash("a return to the DPMI server that matches no call");
    pending[slot] = undefined;
    client.nextReturnSlot = slot;
    continuation.resume(extendedFrame);
    client.realTop = continuation.realTop;
    client.lockedTop = continuation.lockedTop;
  }

  /** Drops the calls that a client had under way when it ended. */
  abandonCalls(client: Client): void {
    this.#continuations[client.id] = [];
    this.faultInHand = undefined;
    client.realTop = PrivateArea.STACK_TOP;
    client.lockedTop = LOCKED_STACK_SIZE;
  }

  /** A stack pointer in the client's private segment, with `extra` bytes more than the usual room. */
  takeRealStack(extra = 0): number {
    const client = this.client;
    const top = client.realTop < REAL_STACK_SHARE ? PrivateArea.STACK_TOP : client.realTop;
    client.realTop = top - REAL_STACK_SHARE - extra;
    return top;
  }

  /** On the way up from real mode: what the interrupted code has on the server's stack must stay. */
  noteRealStack(): void {
    const client = this.client, regs = this.regs;
    if (regs.ss !== client.privateSegment || regs.sp > PrivateArea.STACK_TOP) return;
    if (regs.sp < REAL_STACK_SHARE) {
      this.machine.crash("mode switches are nested too deeply for the DPMI server");
    }
    client.realTop = regs.sp & ~1;
  }

  /** Switches to real mode on the server's stack. The caller sets CS:IP. */
  enterRealOnServerStack(): void {
    const segment = this.client.privateSegment, flags = handlerFlags(this.regs.flags);
    const esp = this.takeRealStack();
    this.enterReal({
      cs: DPMI_ROM_SEGMENT,
      eip: 0,
      ss: segment,
      esp,
      ds: segment,
      es: segment,
      fs: 0,
      gs: 0,
      flags,
    });
  }

  /** Starts a protected-mode handler on the locked stack, from either mode. The caller pushes its frame. */
  enterHandler(handler: FarAddress): void {
    const client = this.client, modeState = saveModeState(this.regs);
    const stack = client.lockedStack.selector;
    let top = client.lockedTop < LOCKED_STACK_SHARE ? LOCKED_STACK_SIZE : client.lockedTop;
    if (!this.cpu.protectedMode) {
      this.noteRealStack();
      modeState.ds =
        modeState.es =
        modeState.fs =
        modeState.gs =
          0;
    } else if (modeState.ss === stack) {
      top = modeState.esp & 0xfffc;
      if (top < STACK_RESERVE) {
        throw new NestingTooDeep();
      }
    }
    client.lockedTop = top - LOCKED_STACK_SHARE;
    modeState.ss = stack;
    modeState.esp = top;
    modeState.cs = handler.selector;
    modeState.eip = handler.offset;
    modeState.flags = handlerFlags(modeState.flags);
    this.enterProtected(modeState);
  }

  /**
   * Pushes what the present mode's RETF needs to reach a slot's return stub. Real-mode code may switch into
   * other clients before it returns, so there each client reaches the stubs through a segment of its own.
   */
  pushReturn(slot: number): void {
    const cpu = this.cpu, offset = stubOffset(Stub.RETURN, slot);
    if (cpu.protectedMode) {
      cpu.push(SERVER_CODE, this.wordSize);
      cpu.push(offset, this.wordSize);
    } else {
      const { id } = this.client;
      cpu.push(DPMI_ROM_SEGMENT - id, 2);
      cpu.push(linear(id, offset), 2);
    }
  }

  /** Does a RETF, or an IRET, for one of the server's stubs. */
  leaveStub(withFlags: boolean): void {
    const { cpu, regs } = this, size = cpu.protectedMode ? this.wordSize : 2;
    const offset = cpu.pop(size), selector = cpu.pop(size);
    if (withFlags) regs.flags = size === 4 ? cpu.pop(4) : (regs.flags & ~0xffff) | cpu.pop(2);
    regs.cs = selector;
    regs.eip = offset;
  }

  /** Runs `action` in real mode, where it may use `callInterrupt`. General registers and result flags pass. */
  inRealMode<T>(action: () => T): T {
    const client = this.client, { realTop, lockedTop } = client;
    const caller = saveModeState(this.regs);
    this.enterRealOnServerStack();
    const result = action();
    this.current = client;
    this.returnWithFlags(caller);
    client.realTop = realTop;
    client.lockedTop = lockedTop;
    return result;
  }

  /** As `inRealMode`, but all the client's registers stay as they are. */
  query<T>(action: (server: DpmiServer) => T): T {
    const { regs } = this, general = saveGeneral(regs), { flags } = regs;
    const result = this.inRealMode(() => action(this));
    copyGeneral(regs, general);
    regs.flags = flags;
    return result;
  }
}
