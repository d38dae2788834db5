import type { Memory } from "../cpu/memory.ts";
import type { AccessSize, DirectHook } from "../cpu/processor.ts";
import type { Registers } from "../cpu/registers.ts";
import type { Caller } from "../request/caller.ts";
import type { Options, TraceCategory } from "../request/options.ts";
import type { Outcome } from "../request/outcome.ts";
import type { Cancel } from "./cancel.ts";
import type { Services } from "./services.ts";

export type { Cancel, DirectHook };

/** A virtual device driver: the default export of a VDD module. */
export interface Vdd {
  readonly name: string;
  /**
   * Called at the start of every request, so it should only register hooks. Variables of this call last
   * for the request; what must last for the session belongs in `vdm.state`.
   */
  attach(vdm: Vdm): void;
  /** The init and dispatch routines that a guest can name in RegisterModule. */
  readonly routines?: Readonly<Record<string, (vdm: Vdm) => void>>;
}

/** A wider access without a handler of its own is split into narrower ones at rising ports. */
export interface PortHook {
  readByte?(port: number): number;
  writeByte?(port: number, value: number): void;
  readWord?(port: number): number;
  writeWord?(port: number, value: number): void;
  readDword?(port: number): number;
  writeDword?(port: number, value: number): void;
  /** REP INS and REP OUTS, upwards: all the elements at once. */
  readString?(port: number, size: AccessSize, into: Uint8Array): void;
  writeString?(port: number, size: AccessSize, data: Uint8Array): void;
}

export interface MemoryHook {
  read(address: number, size: AccessSize): number;
  write(address: number, size: AccessSize, value: number): void;
  /** REP STOS, and REP MOVS from plain memory, upwards: all the bytes at once. */
  writeBlock?(address: number, data: Uint8Array): void;
  /** Is called instead of the others while this is the only hooked range and ports are not traced. */
  readonly direct?: DirectHook;
}

export interface Program {
  /** The full DOS path. */
  readonly path: string;
  /** The segment of its PSP. */
  readonly psp: number;
}

export interface VdmEvents {
  /** Once in a VDM's life, after all devices have attached: the time to fill in guest memory. */
  boot(): void;
  /** Before the request's first program is loaded. */
  start(): void;
  /** A program is in memory, `size` bytes from `address`, and has not run yet. */
  programStart(program: Program, image: { address: number; size: number }): void;
  programEnd(program: Program, staysResident: boolean): void;
  /** As `programEnd`, but for any PSP: also one that a program has made itself, or a resident that unloads. */
  processEnd(psp: number, staysResident: boolean): void;
  /** The machine is about to sleep: the time to flush output. */
  wait(): void;
  /** The request is over, in whatever way; the guest can no longer be called. Release host resources. */
  finish(outcome: Outcome): void;
}

/** The virtual DOS machine, as one device sees it during one request. */
export interface Vdm {
  readonly regs: Registers;
  readonly memory: Memory;
  readonly options: Readonly<Options>;
  /** The host process that made the request. */
  readonly host: Pick<
    Caller,
    "cwd" | "umask" | "env" | "environment" | "fds" | "wait" | "write" | "run" | "setTerminalRescue"
  >;
  /** Whether the caller's standard input and output are both terminals. */
  readonly interactive: boolean;
  /** The gate on address line 20. All guest code is slower while it is off. */
  a20: boolean;
  /** Whether the CPU is in protected mode, and then whether in 32-bit code. */
  readonly cpuMode: "real" | "protected16" | "protected32";

  /**
   * This device's lasting state, made by `create` the first time. It follows the VDM through copy and
   * roll-back, so it must be plain data: objects, arrays, Maps, Sets and typed arrays, with no cycles.
   * It is copied when first asked for in a request: ask late for a large one, under a `key` of its own.
   */
  state<T extends object>(create: () => T, key?: string): T;

  /** Claims ports `first` to `last`. A second claim on a port is an error. */
  hookPorts(first: number, last: number, hook: PortHook): Cancel;
  /** Takes over the CPU's accesses to a range. All guest code is slower while any range is hooked. */
  hookMemory(start: number, length: number, hook: MemoryHook): Cancel;
  /**
   * Handles a software interrupt once it has passed all guest handlers. The registers and flags are the
   * caller's, as after IRET. Returning false passes the call to the hook that was set before this one.
   */
  hookInterrupt(vector: number, handler: () => boolean | void): void;
  /** Handles `C4 C4 nn`. IP is past the three bytes. */
  hookBop(code: number, handler: () => void): void;

  /** An edge on an IRQ line; `lowerIrq` withdraws a request that has not been served. */
  raiseIrq(irq: number): void;
  lowerIrq(irq: number): void;

  /** The machine's monotonic clock in milliseconds, with fractions. It goes on from request to request. */
  now(): number;
  /** Calls back once, between two instructions, when `now()` has reached `time`. Ends with the request. */
  at(time: number, callback: () => void): Cancel;
  /** Calls back between instructions whenever a host descriptor can be read; it also ends a sleep. */
  watch(fd: number, callback: () => void): Cancel;
  /** Sleeps until a timer or watch has fired, an interrupt is due, or `limitMs` is over. */
  idle(limitMs?: number): void;
  /** Sleeps until `done`, with the guest's hardware interrupt handlers running meanwhile. */
  waitUntil(done: () => boolean): void;

  /**
   * Runs 16-bit real-mode code with the present registers and stack until it returns, and leaves its
   * results in the registers. For interrupt, BOP and dispatch handlers; not for port or memory hooks.
   */
  callFar(segment: number, offset: number): void;
  callInterrupt(vector: number): void;
  /** Runs `action`, then puts all registers back as they were. */
  preserving<T>(action: () => T): T;

  on<E extends keyof VdmEvents>(event: E, listener: VdmEvents[E]): void;
  /** Offers a service to other devices. `create` runs when the first one asks for it. */
  provide<K extends keyof Services>(name: K, create: () => Services[K]): void;
  service<K extends keyof Services>(name: K): Services[K];

  /** Writes a line of the `--trace` log; check `options.trace` first. */
  trace(category: TraceCategory, line: string): void;
  /** Writes a `dos:` line to the caller's stderr. */
  warn(message: string): void;
  /** Ends the request with a `dos:` line and status 125. */
  fail(message: string): never;
}
