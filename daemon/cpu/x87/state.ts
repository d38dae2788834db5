/** The x87's part of the CPU state. */
import { State } from "../layout.ts";

/** Offsets in a register's slot. */
export const Slot = {
  SIGNIFICAND: 0,
  /** See `Head`. */
  HEAD: 8,
  /** The byte of the head that holds `Head.EMPTY`. */
  VACANCY: 10,
  /** Fast mode only: the value as a finite double, or a NaN if it has none. */
  DOUBLE: 16,
  SIZE: 32,
} as const;

/** Keeps an offset within the eight slots. */
export const SLOT_MASK = 7 * Slot.SIZE;

const FIELDS = State.FPU + 8 * Slot.SIZE;

export const Fpu = {
  SLOTS: State.FPU,
  /** The offset of ST(0)'s slot. */
  TOP: FIELDS,
  CONTROL: FIELDS + 4,
  /** The status word without TOP. */
  STATUS: FIELDS + 8,
  CODE_OFFSET: FIELDS + 12,
  CODE_SELECTOR: FIELDS + 16,
  /** The last opcode is read from the code on demand, unless this is `OPCODE_IS_STORED`. */
  CODE_BASE: FIELDS + 20,
  OPCODE: FIELDS + 24,
  DATA_OFFSET: FIELDS + 28,
  DATA_SELECTOR: FIELDS + 32,
  /** Ten bytes in which a routine leaves what its instruction stores. */
  OUTPUT: FIELDS + 40,
} as const;

export const OPCODE_IS_STORED = -1;

export const Status = {
  INVALID: 1,
  DENORMAL: 2,
  ZERO_DIVIDE: 4,
  OVERFLOW: 8,
  UNDERFLOW: 0x10,
  INEXACT: 0x20,
  EXCEPTIONS: 0x3f,
  STACK_FAULT: 0x40,
  /** ES, and B, which mirrors it. */
  PENDING: 0x8080,
  C0: 0x100,
  C1: 0x200,
  C2: 0x400,
  C3: 0x4000,
  CONDITION: 0x4700,
  TOP: 0x3800,
} as const;

export const STACK_UNDERFLOW = Status.INVALID | Status.STACK_FAULT;
export const STACK_OVERFLOW = STACK_UNDERFLOW | Status.C1;

export const Control = {
  PRECISION: 0x300,
  ROUNDING: 0xc00,
  WRITABLE: 0x1f3f,
  ALWAYS_SET: 0x40,
  INITIAL: 0x37f,
} as const;

export const Precision = { SINGLE: 0, DOUBLE: 0x200, EXTENDED: 0x300 } as const;
export const Rounding = { NEAREST: 0, DOWN: 0x400, UP: 0x800, CHOP: 0xc00 } as const;

/** The 32 bits that go with a significand. Between routines, the high half holds `Status` bits. */
export const Head = {
  EXPONENT: 0x7fff,
  SIGN: 0x8000,
  /** An empty register is marked with the flags that reading it raises. */
  EMPTY: STACK_UNDERFLOW << 16,
  /** Fast mode only: the register's value is its double, and the rest is stale. */
  PLAIN: 1 << 24,
} as const;

export const BIAS = 0x3fff;

/** Puts the FPU's state in the CPU's memory as it is at power-on. */
export function resetFpu(buffer: ArrayBuffer): void {
  const fields = new Int32Array(buffer, 0, State.END >> 2).fill(0, State.FPU >> 2);
  for (let slot = Fpu.SLOTS; slot < FIELDS; slot += Slot.SIZE) fields[(slot + Slot.HEAD) >> 2] = Head.EMPTY;
  fields[Fpu.CONTROL >> 2] = Control.INITIAL;
  fields[Fpu.CODE_BASE >> 2] = OPCODE_IS_STORED;
  fields[State.IGNORE_FPU_ERROR >> 2] = 0;
}

/** Converts the FPU's registers for the mode that the next request runs in. */
export function setFpuMode(buffer: ArrayBuffer, fast: boolean): void {
  const view = new DataView(buffer, 0, State.END);
  for (let slot = Fpu.SLOTS; slot < FIELDS; slot += Slot.SIZE) {
    const plain = (view.getInt32(slot + Slot.HEAD, true) & Head.PLAIN) !== 0;
    if (fast && !plain) view.setFloat64(slot + Slot.DOUBLE, NaN, true);
    if (!fast && plain) widenSlot(view, slot);
  }
}

function widenSlot(view: DataView, slot: number): void {
  const value = view.getFloat64(slot + Slot.DOUBLE, true);
  let magnitude = Math.abs(value), exponent = value === 0 ? 0 : BIAS;
  for (; magnitude >= 2; magnitude /= 2) exponent++;
  for (; magnitude > 0 && magnitude < 1; magnitude *= 2) exponent--;
  const sign = value < 0 || Object.is(value, -0) ? Head.SIGN : 0;
  const empty = view.getInt32(slot + Slot.HEAD, true) & Head.EMPTY;
  view.setBigUint64(slot + Slot.SIGNIFICAND, BigInt(magnitude * 2 ** 63), true);
  view.setInt32(slot + Slot.HEAD, empty | sign | exponent, true);
}
