import { farPointer } from "../cpu/memory.ts";
import { DPMI_ROM_SEGMENT } from "../guest/memory_map.ts";

export const MAX_CLIENTS = 32;
export const MAX_CALLBACKS = 128;
export const RETURN_SLOTS = 64;
export const EXCEPTION_COUNT = 32;
/** The software interrupts that go from real mode to a protected-mode handler. */
export const PASSED_UP = [0x1c, 0x23, 0x24];

/** The kinds of entry point in `roms/dpmi.asm`. */
export const Stub = {
  INTERRUPT: 0,
  EXCEPTION: 1,
  EXTENDED_EXCEPTION: 2,
  RETURN: 3,
  EXTENDED_RETURN: 4,
  CALLBACK: 5,
  PASS_UP: 6,
  MOUSE: 7,
  POINTING_DEVICE: 8,
  ENTRY: 9,
} as const;

/** The indexes of `Stub.ENTRY`. */
export const Entry = { FIRST_SWITCH: 0, RAW_SWITCH: 1, SAVE_STATE: 2, VENDOR: 3, XMS: 4 } as const;

const COUNTS = [
  256,
  EXCEPTION_COUNT,
  EXCEPTION_COUNT,
  RETURN_SLOTS,
  RETURN_SLOTS,
  MAX_CALLBACKS,
  MAX_CLIENTS * PASSED_UP.length,
  MAX_CLIENTS,
  MAX_CLIENTS,
];
const FIRST = [0];
for (const count of COUNTS) FIRST.push(FIRST.at(-1)! + count);

const STUB_SIZE = 5;

export function stubOffset(kind: number, index: number): number {
  return (FIRST[kind] + index) * STUB_SIZE;
}

/** The real-mode code that ends a faulting client; it follows the last stub. */
export const ABORT_OFFSET = stubOffset(Stub.ENTRY, Object.keys(Entry).length);

export function realStub(kind: number, index: number): number {
  return farPointer(DPMI_ROM_SEGMENT, stubOffset(kind, index));
}
