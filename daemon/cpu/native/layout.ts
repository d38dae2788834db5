/** Where the native tier keeps things: in the host's registers, in the CPU's state, and in its own area. */
import { NATIVE_AREA, State } from "../layout.ts";
import {
  Address,
  R10,
  R11,
  R12,
  R13,
  R14,
  R15,
  R8,
  R9,
  RAX,
  RBX,
  RDI,
  RDX,
  type Register,
  RSI,
} from "./assembler.ts";

/**
 * The host's register for each of the guest's. RCX and RBP are scratch: JRCXZ is the one branch that needs no
 * flags, and `[rbp]` needs no REX prefix, so that it can stand beside AH to BH.
 */
export const HOST_REGISTERS: readonly Register[] = [RAX, R9, RDX, RBX, R12, R13, RSI, RDI];
export const [, GUEST_CX, , , GUEST_SP, GUEST_BP] = HOST_REGISTERS;
/** The host addresses of offset 0 in DS and SS. */
export const DS_POINTER = R8, SS_POINTER = R10;
/** Scratch that the address checks leave alone. */
export const HOLD = R11;
/** Points into the state, at `BIAS`. */
export const STATE = R14;
/** The budget, negated. */
export const DEBT = R15;

/** Chosen so that the fields most used are within a byte's displacement. */
export const BIAS = State.NATIVE + 128;

/** An address in the CPU's memory. */
export function at(address: number, index?: Register, scale?: number): Address {
  return new Address(STATE, address - BIAS, index, scale);
}

/** Fields of the state that mean something only while native code runs. */
export const Field = {
  /** The arithmetic flags, as LAHF and SETO leave them in AX. */
  FLAGS: State.NATIVE + 0,
  /** IF, as its bit. */
  INTERRUPTS: State.NATIVE + 4,
  /** Not zero unless the interrupt controller holds a request. */
  NO_REQUEST: State.NATIVE + 8,
  /** The bits of FLAGS that only the interpreter may change, and their present values. */
  GUARDED_FLAGS: State.NATIVE + 12,
  GUARDED_VALUES: State.NATIVE + 16,
  /** The bits that PUSHF shows, apart from IF, DF and the arithmetic flags. */
  SHOWN_FLAGS: State.NATIVE + 20,
  /** On the way in, the code to run; on the way out, an `Exit` or the site of a jump that wants a link. */
  GATE: State.NATIVE + 24,
  /** Keeps a value while all scratch registers are in use. */
  SPILL: State.NATIVE + 28,
  /** Not zero if `FPU_IMAGE` may be loaded; if it has been; and if x87 instructions must call `attendFpu`. */
  FPU_READY: State.NATIVE + 32,
  FPU_LOADED: State.NATIVE + 36,
  FPU_CAREFUL: State.NATIVE + 40,
  /** Not zero unless AC is set. */
  NO_ALIGNMENT: State.NATIVE + 44,
  /** The host's stack pointer. */
  FRAME: State.NATIVE + 48,
  /** DF, as 1 or -1. */
  DIRECTION: State.NATIVE + 56,
} as const;

/** Why native code has returned. EIP is at an instruction that has done nothing yet. */
export const Exit = {
  /** A check has failed, or the budget is spent. */
  CHECK: 0,
  /** The instruction has no native form. */
  INTERPRET: 1,
  /** The tables have no translation for EIP. */
  MISS: 2,
  /** An x87 instruction needs `FPU_IMAGE`. */
  FPU: 3,
  /** An x87 instruction needs `Context.UNMASKED_FPU`. */
  UNMASKED_FPU: 4,
  /** Values from here on are sites. */
  COUNT: 5,
} as const;

/** What native code knows of a segment register. `access/windows.ts` works it out. */
export const Window = {
  /** The host address of offset 0, in 64 bits. */
  POINTER: 0,
  /** In its place where the context is `WRAPPING`: the segment's base and its lowest offset. */
  BASE: 0,
  LOW: 4,
  /** For 16-bit offsets: how many bytes may be accessed, negated. */
  NARROW_READ: 8,
  NARROW_WRITE: 12,
  /** For 32-bit offsets: at how many offsets `WIDE_ACCESS` bytes may be accessed, negated. */
  WIDE_READ: 16,
  WIDE_WRITE: 20,
  SELECTOR: 24,
  /** The offset of the record that native code has loaded the register from, or 0. */
  RECORD: 28,
  SIZE: 32,
} as const;

export const WIDE_ACCESS = 4;

export const WINDOWS = State.NATIVE + 64;

export function windowOf(segment: number): number {
  return WINDOWS + segment * Window.SIZE;
}

/** What is cached of a selector: a segment register's fields in the state, then its window. */
export const Record = { WINDOW: 32, SIZE: 64 } as const;

/** What a translation assumes. Code is translated once for each context that it runs in. */
export const Context = {
  CODE_32: 1,
  STACK_32: 2,
  PROTECTED: 4,
  /** Real mode with ESP even and below 64 KiB: pushing or popping a word cannot fault. */
  EVEN_STACK: 8,
  /** Nothing that SS reaches is marked in the store map. */
  CLEAN_STACK: 16,
  /** Segments may expand down or wrap round at 4 GiB. */
  WRAPPING: 32,
  /** Every instruction counts against the budget. */
  PACED: 64,
  /** The program has unmasked an exception of the x87. Until then, no x87 instruction can leave one pending. */
  UNMASKED_FPU: 128,
  COUNT: 256,
} as const;

/** What a cached selector is known to be good for. */
export const SelectorUse = {
  DATA: 0,
  /** 16-bit code. */
  CODE: 1,
  /** The four kinds of stack: see `stackUseOf`. */
  STACK: 2,
  CLEAN_STACK: 4,
  COUNT: 6,
} as const;

/** The stacks that a context may switch to, and stay what it is. */
export function stackUseOf(context: number): number {
  return (context & Context.CLEAN_STACK ? SelectorUse.CLEAN_STACK : SelectorUse.STACK) +
    (context & Context.STACK_32 ? 1 : 0);
}

/** Code is kept by pages of IP: a whole 16-bit segment, or that much of a 32-bit one. */
export const PAGE_SIZE = 0x1_0000;

/** The parts of an image's slab. An instruction may reach over the end of its page. */
export const Slab = {
  /** For each IP, a dword: where its translation starts, or 0. */
  ENTRIES: 0,
  /** The bytes that were translated, and `StoreMark.NATIVE` for each of them. */
  BYTES: PAGE_SIZE * 4,
  MARKS: PAGE_SIZE * 5 + 0x1000,
  /** While the image is in use: its code segment's base, and the host address of its page. */
  BASE: PAGE_SIZE * 5 + 0xff0,
  ORIGIN: PAGE_SIZE * 5 + 0xff8,
  SIZE: PAGE_SIZE * 6 + 0x2000,
} as const;

export const CODE_SIZE = 32 << 20;
export const SLAB_COUNT = 1024;
export const DIRECTORY_SIZE = 0x1_0000 * 4;

let end = NATIVE_AREA;
const take = (bytes: number): number => (end += bytes) - bytes;

/** Machine code, where it runs and where it is written. */
export const CODE = take(CODE_SIZE), WRITABLE_CODE = take(CODE_SIZE);
/** The x87's state as FNSAVE stores it; and for each byte, whether it is even. */
export const FPU_IMAGE = take(0x100), IS_EVEN = take(0x100);
/** The host address of the guest's memory. */
export const GUEST_ADDRESS = take(0xfe00);
/** For each word, whether it is zero. */
export const IS_ZERO = take(0x1_0000);
/** From here on, zeroing everything forgets all translations. */
export const TABLES = end;
/** For each `SelectorUse` and selector, a dword: the offset of its record, or 0. */
export const SELECTORS = take(DIRECTORY_SIZE * SelectorUse.COUNT);
export const RECORDS = take(DIRECTORY_SIZE);
/**
 * For each context, the offsets of the slabs in use. They go by CS in real mode, by CS's record in 16-bit
 * protected mode, and by the page of EIP in 32-bit code.
 */
export const DIRECTORIES = take(DIRECTORY_SIZE * Context.COUNT);
/** The first stays empty. */
export const SLABS = take(Slab.SIZE * SLAB_COUNT);
export const TABLES_END = end;

export function directoryOf(context: number): number {
  return DIRECTORIES + context * DIRECTORY_SIZE;
}

export function selectorsFor(use: number): number {
  return SELECTORS + use * DIRECTORY_SIZE;
}
