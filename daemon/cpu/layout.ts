/**
 * The map of the one WebAssembly memory: CPU state, the tables of the two compiling tiers, the store map, then
 * the guest. The guest comes last, so no guest address reaches the rest. `access/` has the checks that keep each
 * linear address below `GUEST_SIZE`.
 */

/** The guest's linear address space. Pages cost nothing until they are touched. */
export const GUEST_SIZE = 0x4000_0000;
/** What real-mode addresses reach. */
export const REAL_MODE_MEMORY = 0x11_0000;
/** The interpreter's ModR/M and SIB tables. */
export const ADDRESS_TABLES = 0x1000;
/** The JIT's tables: see `jit/tables.ts`. */
export const JIT_TABLES = 0x10_0000;
/** The native tier's code and tables: see `native/layout.ts`. */
export const NATIVE_AREA = 0x40_0000;
/** One byte for each guest byte; a store to a byte whose entry is not zero takes the slow path. */
export const STORE_MAP = 0x2100_0800;
/** Nothing touches this many bytes before the guest's memory, or after it. */
export const GUARD_SIZE = 0x1_0000;
/** Half a page out of step with the map: a host CPU delays a load whose low 12 bits equal a recent store's. */
export const GUEST = STORE_MAP + GUEST_SIZE + 0xf800 + GUARD_SIZE;
export const WASM_PAGES = (GUEST + GUEST_SIZE + GUARD_SIZE) / 0x1_0000;

/** The bits of a store map entry. */
export const StoreMark = {
  /** A device's memory. */
  HOOKED: 0x80,
  /** Code that has a native translation. */
  NATIVE: 0x40,
  /** A descriptor that the native tier has cached. */
  DESCRIPTOR: 0x20,
  /** A store in protected mode is a page fault. */
  READ_ONLY: 0x10,
  /** How many WebAssembly regions were compiled from the byte. The highest count sticks. */
  REGIONS: 0x0f,
} as const;

export const Reg = { AX: 0, CX: 1, DX: 2, BX: 3, SP: 4, BP: 5, SI: 6, DI: 7 } as const;
export const Seg = { ES: 0, CS: 1, SS: 2, DS: 3, FS: 4, GS: 5 } as const;

export const Flag = {
  CARRY: 0x1,
  PARITY: 0x4,
  ADJUST: 0x10,
  ZERO: 0x40,
  SIGN: 0x80,
  TRAP: 0x100,
  INTERRUPT: 0x200,
  DIRECTION: 0x400,
  OVERFLOW: 0x800,
  IOPL: 0x3000,
  ALIGNMENT: 0x40000,
} as const;
export const ARITHMETIC_FLAGS = 0x8d5;
/** TF, IF, DF, IOPL, NT, AC and ID. */
export const CONTROL_FLAGS = 0x24_7700;

/** Addresses of the 32-bit state fields. */
export const State = {
  REGISTERS: 0,
  EIP: 32,
  /** The last result, sign-extended: the source of ZF, SF and PF. */
  FLAG_RESULT: 36,
  /** The rest of the arithmetic flags: see `Carries`. */
  FLAG_CARRIES: 40,
  FLAG_CONTROL: 44,
  /** Instructions left before the CPU returns to its caller. */
  BUDGET: 48,
  /** Not zero when compiled code must leave at once: see `Attention`. */
  ATTENTION: 52,
  STOP: 56,
  STOP_DETAIL: 60,
  /** What compiled code assumes: see `Mode`. */
  MODE: 64,
  PROTECTED: 68,
  A20_MASK: 72,
  HOOK_START: 76,
  HOOK_LENGTH: 80,
  /** Not zero while the interrupt controller holds a request. */
  INTERRUPT_LINE: 84,
  /** The mode bits that no segment decides. */
  BASE_MODE: 88,
  /** FFFFh or FFFFFFFFh, by the size of SS. */
  STACK_MASK: 92,
  /** The interpreter's prefix word for an instruction without prefixes. */
  DEFAULT_PREFIXES: 100,
  GDT_BASE: 104,
  GDT_LIMIT: 108,
  LDT_BASE: 112,
  LDT_LIMIT: 116,
  LDT_SELECTOR: 120,
  IDT_BASE: 124,
  IDT_LIMIT: 128,
  CR0: 132,
  /** The address of the last page fault. */
  CR2: 136,
  /** The number of executions after which a block asks for compiled code; 0 for never. */
  HOT_THRESHOLD: 140,
  /** How many regions are waiting in `runCallee`. */
  CALL_DEPTH: 144,
  /** CS's base as the interpreter fetches through it, that is after A20. */
  CODE_BASE: 148,
  /** The linear address of the indirect jump or call that has just run, else 0. */
  INDIRECT_SITE: 152,
  /** Always 0: the register that an address does without. */
  ZERO: 156,
  DEBUG_REGISTERS: 160,
  /** Not zero while the FPU's error has been signalled, so that x87 instructions pass over it (IGNNE#). */
  IGNORE_FPU_ERROR: 192,
  /** 1 where real mode passes for virtual-8086 mode: see `Cpu.virtualize`. */
  VIRTUAL: 196,
  /** Not zero while the next instruction may have a LOCK prefix that only an 8086 allows. */
  ANY_LOCK: 200,
  /** Not zero while the x87's registers are in the native tier's image, and not here. */
  FPU_AWAY: 204,
  /** HOOK_LENGTH while the one hooked range has a `DirectHook`, else 0. */
  DIRECT_LENGTH: 252,
  /** See `Field` and `Window` in `native/layout.ts`. */
  NATIVE: 256,
  SEGMENTS: 512,
  /** The rest belongs to the x87. */
  FPU: 768,
  END: 1536,
} as const;

/** Bits of `State.FLAG_CARRIES`. The two flips let any flag combination go with any result. */
export const Carries = {
  CARRY: 1 << 31,
  /** The carry into the top bit, that is CF xor OF. */
  INNER: 1 << 30,
  ADJUST: 0x10,
  FLIP_SIGN: 2,
  FLIP_PARITY: 1,
} as const;

/** Offsets in a segment register's 32 bytes. */
export const SegmentField = {
  SELECTOR: 0,
  BASE: 4,
  LIMIT: 8,
  /** Descriptor bits 40-55; 0 for a null selector. */
  ATTRIBUTES: 12,
  /** The first valid offset: not zero only in an expand-down segment. */
  LOW: 16,
  /** `offset - LOW` below the span is valid, and inside memory, for four bytes; else the exact check decides. */
  READ_SPAN: 20,
  WRITE_SPAN: 24,
} as const;

export function segmentField(segment: number, field: number): number {
  return State.SEGMENTS + segment * 32 + field;
}

export const Mode = {
  CODE_32: 1,
  STACK_32: 2,
  PROTECTED: 4,
  /** DS, ES and SS are writable and span 4 GiB. */
  FLAT: 8,
  /** A20 is off, a device has hooked memory, or a segment expands down. */
  GENERAL: 16,
  FAST_FPU: 32,
  /** They are flat, and start at 0. */
  ZERO_BASED: 64,
} as const;

export const Attention = {
  /** `State.STOP` says why the CPU must return. */
  STOP: 1,
  /** Code or mode has changed under the running region, or interrupts were enabled. */
  LEAVE: 2,
  /** Interpret one instruction before anything else, interrupts included. */
  STEP: 4,
  /** No single-step trap follows the last instruction. */
  NO_TRAP: 8,
} as const;

/** Why `Cpu.run` returned. */
export const Stop = {
  /** The budget is spent, or a hardware interrupt can be taken. */
  BUDGET: 0,
  /** `C4 C4 nn`: the detail is nn, and EIP is past the three bytes. */
  BOP: 1,
  HALT: 2,
  /** INT n in protected mode: the detail is n, and EIP is past the instruction. */
  INTERRUPT: 3,
  /** The detail is the exception's number. EIP is at a faulting instruction, past a trapping one. */
  EXCEPTION: 4,
  /** Real-mode code tried to enter protected mode by itself. */
  RING_0: 5,
  /** An x87 instruction has found an unmasked exception pending; EIP is at that instruction. */
  FPU_ERROR: 6,
  /** Internal: the block at EIP is hot. */
  HOT: 7,
} as const;

export const Exception = {
  DIVIDE: 0,
  DEBUG: 1,
  BREAKPOINT: 3,
  OVERFLOW: 4,
  BOUND: 5,
  INVALID_OPCODE: 6,
  NO_FPU: 7,
  NOT_PRESENT: 11,
  STACK: 12,
  PROTECTION: 13,
  PAGE: 14,
  FPU: 16,
} as const;

/** For messages. The traps, which DOS programs use as ordinary interrupts, have none. */
export const EXCEPTION_NAMES: Readonly<Record<number, string>> = {
  [Exception.DIVIDE]: "divide overflow",
  [Exception.BOUND]: "index out of bounds",
  [Exception.INVALID_OPCODE]: "invalid opcode",
  [Exception.NO_FPU]: "FPU not available",
  [Exception.NOT_PRESENT]: "segment not present",
  [Exception.STACK]: "stack fault",
  [Exception.PROTECTION]: "general protection fault",
  [Exception.PAGE]: "page fault",
  [Exception.FPU]: "floating-point error",
};

/** Bits of control register 0. */
export const Cr0 = {
  PROTECTED: 1,
  MONITOR: 2,
  EMULATE: 4,
  TASK_SWITCHED: 8,
  /** ET: the FPU is a 387. */
  FPU_387: 0x10,
  NATIVE_ERRORS: 0x20,
} as const;
