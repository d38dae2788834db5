import type { AddressRange, Processor } from "../cpu/processor.ts";
import type { Caller } from "../request/caller.ts";
import type { Vdm, VdmEvents } from "../vdd/vdd.ts";

/** Extended memory, shared by XMS, EMS and DPMI. Blocks are page-aligned and are part of a session. */
export interface ExtendedMemory {
  /** A zeroed block's linear address, or undefined. */
  allocate(bytes: number): number | undefined;
  /** A block of addresses only, which takes nothing from the pool; at `address`, if that is given. */
  reserve(bytes: number, address?: number): number | undefined;
  /** Puts zeroed memory behind the pages, of one block, that have none. False with nothing changed. */
  commit(pages: AddressRange): boolean;
  uncommit(pages: AddressRange): void;
  /** Those of the pages that have no memory. */
  uncommitted(pages: AddressRange): AddressRange[];
  /** The block's address, which is new if it had to move, or undefined with nothing changed. */
  resize(address: number, bytes: number, commits?: boolean): number | undefined;
  free(address: number): void;
  statistics(): { total: number; free: number; largest: number };
}

/** Delivers what happens while a DPMI client exists. */
export interface ProtectedModeServer {
  /** INT n in protected mode; EIP is past the instruction. */
  softwareInterrupt(vector: number): void;
  /** In either mode. Returning false in real mode leaves it to the vector table. */
  hardwareInterrupt(vector: number): boolean;
  /** An exception in protected mode. */
  exception(vector: number, errorCode: number): void;
  /** Runs `action` in real mode, on the host's stack. General registers and result flags pass. */
  inRealMode(action: () => void): void;
}

/** The machine as the system's own services (BIOS, DOS, console, DPMI) see it: more than a VDD does. */
export interface Machine extends Vdm {
  readonly cpu: Processor;
  readonly caller: Caller;
  readonly extended: ExtendedMemory;
  /** How many calls into the guest are under way. */
  readonly callDepth: number;
  /** Roughly how many instructions this request has run. */
  readonly instructions: number;
  /** How often it has read or written a port. */
  readonly portAccesses: number;
  /** A limit in millions of instructions a second; it starts as `--speed`. */
  speedMips: number | undefined;
  readonly hasProtectedModeServer: boolean;
  setProtectedModeServer(host: ProtectedModeServer | undefined): void;
  emit<E extends keyof VdmEvents>(event: E, ...args: Parameters<VdmEvents[E]>): void;
  /** Gives a turn to timers, watches, signals and the time-out: for long work that runs no guest code. */
  poll(): void;

  /**
   * Runs the guest until it reaches a return trap. `enter` sets CS:IP and arranges for the return, and
   * is given the trap's offset in `TRAP_SEGMENT`; a selector with that base serves as well. Should the
   * guest return to an outer call's trap, the calls between are abandoned by a throw.
   */
  runGuest(enter: (returnOffset: number) => void): void;
  /** Abandons the calls deeper than `depth` by a throw; the guest goes on with the registers as they are. */
  unwindTo(depth: number): never;
  /** Ends the request with the cause, the program's name, CS:IP and the bytes there. */
  crash(cause: string): never;
}

/** A part of the system: attached to each request as a VDD is. */
export interface Part {
  readonly name: string;
  attach(machine: Machine): void;
}
