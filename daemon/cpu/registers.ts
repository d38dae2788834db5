import { Carries, CONTROL_FLAGS, Flag, Seg, SegmentField, segmentField, State } from "./layout.ts";

export const WORD_NAMES = ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di"] as const;
export const BYTE_NAMES = ["al", "cl", "dl", "bl", "ah", "ch", "dh", "bh"] as const;
export const SEGMENT_NAMES = ["es", "cs", "ss", "ds", "fs", "gs"] as const;

export type WordRegister = typeof WORD_NAMES[number];
export type SegmentRegister = typeof SEGMENT_NAMES[number];
export type RegisterName = WordRegister | `e${WordRegister}` | typeof BYTE_NAMES[number] | SegmentRegister;

const RESULT = State.FLAG_RESULT >> 2;
const CARRIES = State.FLAG_CARRIES >> 2;
const CONTROL = State.FLAG_CONTROL >> 2;

function hasOddParity(value: number): number {
  return (0x6996 >> ((value ^ (value >> 4)) & 15)) & 1;
}

class RegisterFile {
  readonly bytes: Uint8Array;
  readonly words: Uint16Array;
  readonly dwords: Uint32Array;

  constructor(buffer: ArrayBuffer, readonly loadSegment: (segment: number, selector: number) => void) {
    this.bytes = new Uint8Array(buffer, 0, State.END);
    this.words = new Uint16Array(buffer, 0, State.END >> 1);
    this.dwords = new Uint32Array(buffer, 0, State.END >> 2);
  }

  get eip(): number {
    return this.dwords[State.EIP >> 2];
  }
  set eip(value: number) {
    this.dwords[State.EIP >> 2] = value;
  }
  get ip(): number {
    return this.words[State.EIP >> 1];
  }
  set ip(value: number) {
    this.eip = value & 0xffff;
  }

  /** EFLAGS. */
  get flags(): number {
    const result = this.dwords[RESULT];
    const carries = this.dwords[CARRIES];
    return this.dwords[CONTROL] | 2 | (carries >>> 31) | (carries & Carries.ADJUST) |
      ((hasOddParity(result) ^ (carries & 1) ^ 1) << 2) | (result === 0 ? Flag.ZERO : 0) |
      ((((result >>> 31) ^ (carries >>> 1)) & 1) << 7) | ((((carries >>> 31) ^ (carries >>> 30)) & 1) << 11);
  }
  set flags(value: number) {
    this.dwords[CONTROL] = value & CONTROL_FLAGS;
    this.dwords[RESULT] = value & Flag.ZERO ? 0 : 0x100;
    this.dwords[CARRIES] = (value << 31) | (((value ^ (value >> 11)) & 1) << 30) | (value & Flag.ADJUST) |
      (value & Flag.SIGN ? Carries.FLIP_SIGN : 0) | (value & Flag.PARITY ? 0 : Carries.FLIP_PARITY);
  }

  get carry(): boolean {
    return this.dwords[CARRIES] >>> 31 === 1;
  }
  set carry(value: boolean) {
    if (value !== this.carry) this.dwords[CARRIES] ^= Carries.CARRY | Carries.INNER;
  }
  get zero(): boolean {
    return this.dwords[RESULT] === 0;
  }
  set zero(value: boolean) {
    this.flags = value ? this.flags | Flag.ZERO : this.flags & ~Flag.ZERO;
  }
  get interruptsEnabled(): boolean {
    return (this.dwords[CONTROL] & Flag.INTERRUPT) !== 0;
  }
  set interruptsEnabled(value: boolean) {
    this.dwords[CONTROL] = (this.dwords[CONTROL] & ~Flag.INTERRUPT) | (value ? Flag.INTERRUPT : 0);
  }

  /** The linear address of `offset` in the segment that a register holds, in either mode. */
  linear(segment: SegmentRegister, offset: number): number {
    const index = segment === "ds" ? Seg.DS : SEGMENT_NAMES.indexOf(segment);
    return (this.dwords[segmentField(index, SegmentField.BASE) >> 2] + offset) >>> 0;
  }
}

// Each group has its own closures, so that V8 sees one array type at each access.
function define(
  name: string,
  get: (this: RegisterFile) => number,
  set: (this: RegisterFile, v: number) => void,
) {
  Object.defineProperty(RegisterFile.prototype, name, { get, set });
}
WORD_NAMES.forEach((name, index) => {
  define(`e${name}`, function () {
    return this.dwords[index];
  }, function (value) {
    this.dwords[index] = value;
  });
  define(name, function () {
    return this.words[index * 2];
  }, function (value) {
    this.words[index * 2] = value;
  });
});
BYTE_NAMES.forEach((name, index) => {
  const at = (index & 3) * 4 + (index >> 2);
  define(name, function () {
    return this.bytes[at];
  }, function (value) {
    this.bytes[at] = value;
  });
});
SEGMENT_NAMES.forEach((name, index) => {
  const at = segmentField(index, SegmentField.SELECTOR) >> 1;
  define(name, function () {
    return this.words[at];
  }, function (value) {
    this.loadSegment(index, value & 0xffff);
  });
});

/**
 * The guest's registers as unsigned properties: `regs.ah`, `regs.esi`, `regs.ds`, `regs.carry`.
 * Assigned values are truncated. Assigning a segment register loads it as the CPU would in its present
 * mode; a bad protected-mode selector throws a `CpuFault`.
 */
export type Registers =
  & Pick<RegisterFile, "eip" | "ip" | "flags" | "carry" | "zero" | "interruptsEnabled" | "linear">
  & Record<RegisterName, number>;

export function createRegisters(
  buffer: ArrayBuffer,
  loadSegment: (segment: number, selector: number) => void,
): Registers {
  return new RegisterFile(buffer, loadSegment) as unknown as Registers;
}
