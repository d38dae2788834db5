import { GUEST_SIZE, STORE_MAP } from "./layout.ts";
import type { AddressRange } from "./processor.ts";

const EVERY_BYTE = 0x0101_0101;

/** Sets or clears one `StoreMark` over a range of the store map, and leaves the others. */
export function markRange(
  buffer: ArrayBuffer,
  { start, length }: AddressRange,
  mark: number,
  on: boolean,
): void {
  const map = new DataView(buffer, STORE_MAP, GUEST_SIZE), end = start + length;
  const marks = mark * EVERY_BYTE, wanted = on ? marks : 0;
  let at = start;
  for (; at + 4 <= end; at += 4) map.setInt32(at, map.getInt32(at) & ~marks | wanted);
  for (; at < end; at++) map.setUint8(at, map.getUint8(at) & ~marks | wanted);
}
