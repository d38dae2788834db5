import type { Memory } from "./memory.ts";
import type { Registers } from "./registers.ts";

export type AccessSize = 1 | 2 | 4;

/** What the CPU is wired to. */
export interface Bus {
  readPort(port: number, size: AccessSize): number;
  writePort(port: number, size: AccessSize, value: number): void;
  /** REP INS and REP OUTS, upwards. They return false to get one access for each element. */
  readPortString(port: number, size: AccessSize, into: Uint8Array): boolean;
  writePortString(port: number, size: AccessSize, data: Uint8Array): boolean;
  /** Accesses to the ranges given to `Processor.setHookedMemory`. */
  readMemory(address: number, size: AccessSize): number;
  writeMemory(address: number, size: AccessSize, value: number): void;
  /** REP STOS or MOVS into hooked memory, upwards. Returns false to get one write for each element. */
  writeMemoryBlock(address: number, data: Uint8Array): boolean;
}

/** A bus with nothing on it. */
export const OPEN_BUS: Bus = {
  readPort: () => -1,
  writePort: () => {},
  readPortString: () => false,
  writePortString: () => false,
  readMemory: () => 0,
  writeMemory: () => {},
  writeMemoryBlock: () => false,
};

/** Functions exported by a WebAssembly instance, which guest code calls with no JavaScript in between. */
export interface DirectHook {
  /** The result has no bits beyond `size` bytes; `write` must ignore any that its value has. */
  read(address: number, size: AccessSize): number;
  write(address: number, size: AccessSize, value: number): void;
  /** Is offered each `OUT DX` of compiled code: 1 if it has served it, or 0, with nothing done. */
  writePort(port: number, size: AccessSize, value: number): number;
}

export interface AddressRange {
  readonly start: number;
  readonly length: number;
}

/** An x86 exception that a host access to the CPU has caused, such as loading a bad selector. */
export class CpuFault extends Error {
  constructor(public vector: number, public errorCode: number) {
    super(`CPU exception ${vector}`);
  }
}

/** The registers, segments and mode at one moment; the x87 is not part of it. */
export type CpuContext = readonly number[];

/**
 * The CPU as services see it. Protected mode is ring 3 with a virtual interrupt flag and no IDT,
 * TSS or paging: interrupts and exceptions stop the CPU, and the DPMI server delivers them.
 */
export interface Processor {
  readonly regs: Registers;
  readonly memory: Memory;
  /** A switch leaves the segment registers as they are: assign all six afterwards. */
  protectedMode: boolean;
  a20: boolean;
  /** What SMSW and MOV from CR0 read. EM and TS make x87 instructions raise exception 7. */
  cr0: number;
  /** The address of the last page fault: an access beyond `GUEST_SIZE`. */
  readonly cr2: number;
  readonly code32: boolean;
  readonly stack32: boolean;
  /** Both tables are in guest memory. A changed descriptor counts from the next load of a register. */
  setDescriptorTables(gdt: AddressRange, ldt: AddressRange, ldtSelector: number): void;
  /**
   * Makes the guest's stores to a range in protected mode raise a page fault, until the request ends. It costs a
   * byte of the host's memory for each byte.
   */
  setReadOnly(range: AddressRange, readOnly: boolean): void;
  /** Pushes and pops on the present stack, in either mode. A stack fault throws a `CpuFault`. */
  push(value: number, size?: 2 | 4): void;
  pop(size?: 2 | 4): number;
  /** Real mode only: pushes FLAGS, CS and IP and goes through the vector table. */
  interrupt(vector: number): void;
  /** Whether the interrupt controller holds a request. */
  readonly interruptLine: boolean;
  saveContext(): CpuContext;
  restoreContext(context: CpuContext): void;
  /** Says that a loader has relocated this word, so that compiled code serves any load address. */
  markRelocation(address: number): void;
}
