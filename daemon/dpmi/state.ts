/** The server's lasting state. It is plain data, since resident clients follow their session's VDM. */
import type { AddressRange } from "../cpu/processor.ts";

export interface FarAddress {
  readonly selector: number;
  readonly offset: number;
}

export interface MemoryBlock {
  address: number;
  size: number;
}

export interface ClientBlock extends MemoryBlock {
  /** The pages that may not be written, by their offsets in the block. */
  readonly readOnly: AddressRange[];
}

/** One client's hold on a named block. */
export interface SharedHandle extends Readonly<MemoryBlock> {
  readonly clientId: number;
  readonly name: string;
  /** How many locks of each kind have been taken through this handle. */
  readonly locks: { exclusive: number; shared: number };
}

export interface Callback {
  readonly clientId: number;
  readonly handler: FarAddress;
  readonly registers: FarAddress;
  /** Shows the real-mode stack to the handler. */
  readonly stackSelector: number;
}

export interface Client {
  /** The lowest number that was free when it started. */
  readonly id: number;
  readonly is32: boolean;
  readonly psp: number;
  pspSelector: number;
  /** What the PSP's environment field held, and the selector that stands there now. */
  environment?: { segment: number; selector: number };
  /** The conventional memory that the client gave the server: see `PrivateArea`. */
  readonly privateSegment: number;
  readonly lockedStack: { address: number; selector: number };
  /** Where the next user of the server's real-mode stack, and of the locked stack, starts. */
  realTop: number;
  lockedTop: number;
  nextReturnSlot: number;
  resident: boolean;
  /** The real-mode vector table when the client started. */
  readonly firstVectors: Uint8Array;

  /** Only the handlers that are not the server's own. */
  readonly interrupts: Map<number, FarAddress>;
  readonly exceptions: Map<number, FarAddress>;
  /** The real-mode vectors that the server has taken in order to pass them up, with their old values. */
  readonly takenVectors: Map<number, number>;
  readonly blocks: Map<number, ClientBlock>;
  /** By selector: those of its first 16 descriptors whose entries another client is using for now. */
  readonly displaced: Map<number, Uint8Array>;
  /** Real-mode segment to selector. */
  readonly segmentSelectors: Map<number, number>;
  /** By first selector: blocks that were allocated together with their descriptors. */
  readonly tiledBlocks: Map<number, { count: number; handle?: number }>;
  coprocessor: number;
  dta?: FarAddress;
  mouseHandler?: FarAddress;
  pointingDeviceHandler?: FarAddress;
  /** By the call that was given one: the segments of tables that were copied for the BIOS to keep. */
  readonly keptCopies: Map<number, number>;
  ldtSelector?: number;
}

export interface ServerState {
  /** The linear address of the LDT, which the GDT follows. */
  readonly tables: number;
  /** For each LDT entry, its client's id plus one; 0 when it is free. */
  readonly owners: Uint8Array;
  /** Oldest first. */
  readonly clients: Client[];
  readonly callbacks: Map<number, Callback>;
  readonly sharedHandles: Map<number, SharedHandle>;
  nextHandle: number;
  /** As they were before the first client. */
  readonly a20: boolean;
  readonly cr0: number;
}

/** The bits of function 0E01h. */
export const Coprocessor = { ENABLED: 1, CLIENT_EMULATES: 2 } as const;

/** Offsets in a client's private area. The real-mode stack is at its start. */
export const PrivateArea = {
  STACK_TOP: 0xc00,
  DTA: 0xc00,
  WAIT_FLAG: 0xc7f,
  BUFFER: 0xc80,
  END: 0x2c80,
} as const;

export const LOCKED_STACK_SIZE = 0xf000;
