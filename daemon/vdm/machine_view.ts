import type { Cpu } from "../cpu/cpu.ts";
import type { Memory } from "../cpu/memory.ts";
import type { Registers } from "../cpu/registers.ts";
import { descriptorType } from "../host/stream_descriptors.ts";
import type { Caller } from "../request/caller.ts";
import type { Options, TraceCategory } from "../request/options.ts";
import { failure } from "../request/outcome.ts";
import type { ExtendedMemory, Machine, ProtectedModeServer } from "../machine/machine.ts";
import type { Services } from "../vdd/services.ts";
import type { Cancel, MemoryHook, PortHook, Vdm, VdmEvents } from "../vdd/vdd.ts";
import { blaming, Unwind } from "./blame.ts";
import type { Core } from "./core.ts";

/** The machine as one part sees it: whatever the part registers carries its name. */
export class MachineView implements Machine {
  readonly cpu: Cpu;
  readonly regs: Registers;
  readonly memory: Memory;
  readonly options: Options;
  readonly caller: Caller;
  readonly #core: Core;
  readonly #owner: string;

  constructor(core: Core, owner: string) {
    this.#core = core;
    this.#owner = owner;
    this.cpu = core.cpu;
    this.regs = core.cpu.regs;
    this.memory = core.cpu.memory;
    this.options = core.options;
    this.caller = core.caller;
  }

  get host(): Vdm["host"] {
    return this.caller;
  }
  get interactive(): boolean {
    return this.caller.fds.slice(0, 2).every((fd) => descriptorType(fd) === "terminal");
  }
  get extended(): ExtendedMemory {
    return this.#core.extended;
  }
  get cpuMode(): Vdm["cpuMode"] {
    return !this.cpu.protectedMode ? "real" : this.cpu.code32 ? "protected32" : "protected16";
  }
  get a20(): boolean {
    return this.cpu.a20;
  }
  set a20(on: boolean) {
    this.cpu.a20 = on;
  }
  get callDepth(): number {
    return this.#core.guest.depth;
  }
  get instructions(): number {
    return this.#core.scheduler.instructions;
  }
  get portAccesses(): number {
    return this.#core.bus.portAccesses;
  }
  get hasProtectedModeServer(): boolean {
    return this.#core.guest.protectedModeServer !== undefined;
  }
  get speedMips(): number | undefined {
    return this.#core.scheduler.speedMips;
  }
  set speedMips(mips: number | undefined) {
    this.#core.scheduler.speedMips = mips;
  }

  state<T extends object>(create: () => T, key?: string): T {
    return this.#core.state(key === undefined ? this.#owner : `${this.#owner}/${key}`, create);
  }

  hookPorts(first: number, last: number, hook: PortHook): Cancel {
    return this.#core.bus.ports.add({ start: first, length: last - first + 1, owner: this.#owner, hook });
  }
  hookMemory(start: number, length: number, hook: MemoryHook): Cancel {
    return this.#core.bus.ranges.add({ start, length, owner: this.#owner, hook });
  }
  hookInterrupt(vector: number, handler: () => boolean | void): void {
    this.#core.guest.hookInterrupt(this.#owner, vector, handler);
  }
  hookBop(code: number, handler: () => void): void {
    this.#core.guest.hookBop(this.#owner, code, handler);
  }
  setProtectedModeServer(host: ProtectedModeServer | undefined): void {
    this.#core.guest.protectedModeServer = host;
  }

  raiseIrq(irq: number): void {
    this.#core.interruptController().raise(irq);
  }
  lowerIrq(irq: number): void {
    this.#core.interruptController().lower(irq);
  }

  now(): number {
    return this.#core.scheduler.now();
  }
  at(time: number, callback: () => void): Cancel {
    if (Number.isNaN(+time)) throw new Error("a timer needs a time");
    return this.#core.scheduler.at(time, blaming(this.#owner, callback));
  }
  watch(fd: number, callback: () => void): Cancel {
    return this.#core.scheduler.watch(fd, blaming(this.#owner, callback));
  }
  poll(): void {
    this.#core.scheduler.poll();
  }
  idle(limitMs = Infinity): void {
    if (!this.cpu.interruptDue) this.#core.scheduler.idle(limitMs);
  }

  waitUntil(done: () => boolean): void {
    const { cpu, regs } = this, { guest, scheduler } = this.#core;
    while (!done()) {
      if (!cpu.interruptLine || cpu.protectedMode) scheduler.idle(Infinity);
      else this.preserving(() => guest.call(() => regs.interruptsEnabled = true));
    }
  }

  runGuest(enter: (returnOffset: number) => void): void {
    this.#core.guest.run(enter);
  }
  unwindTo(depth: number): never {
    throw new Unwind(depth, false);
  }

  callFar(segment: number, offset: number): void {
    const { cpu, regs } = this;
    this.#core.guest.call(() => {
      cpu.push(regs.cs);
      cpu.push(regs.ip);
      regs.cs = segment;
      regs.ip = offset;
    });
  }
  callInterrupt(vector: number): void {
    this.#core.guest.call(() => this.cpu.interrupt(vector));
  }
  preserving<T>(action: () => T): T {
    const context = this.cpu.saveContext();
    const result = action();
    this.cpu.restoreContext(context);
    return result;
  }

  on<E extends keyof VdmEvents>(event: E, listener: VdmEvents[E]): void {
    this.#core.on(this.#owner, event, listener);
  }
  emit<E extends keyof VdmEvents>(event: E, ...args: Parameters<VdmEvents[E]>): void {
    this.#core.emit(event, ...args);
  }
  provide<K extends keyof Services>(name: K, create: () => Services[K]): void {
    this.#core.provide(this.#owner, name, create);
  }
  service<K extends keyof Services>(name: K): Services[K] {
    return this.#core.service(name);
  }

  trace(category: TraceCategory, line: string): void {
    this.#core.trace(category, line);
  }
  warn(message: string): void {
    this.#core.writeLine(`dos: ${message}`);
  }
  fail(message: string): never {
    throw failure(message);
  }
  crash(cause: string): never {
    return this.#core.guest.crash(cause);
  }
}
