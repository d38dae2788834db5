/** Video memory as the BIOS draws in it: by the mode in the data area, whatever the registers say. */
import type { Memory } from "../../../cpu/memory.ts";
import type { Adapter } from "../adapter.ts";
import { BANK_SIZE, GRAPHICS_WINDOW } from "../bank_window.ts";
import { COLOUR_WINDOW, FRAME_BUFFER_SIZE } from "../video_memory.ts";
import { bytesPerPixel } from "./vbe_modes.ts";

export const LAST_CGA_MODE = 6;
const CGA_ROW_BYTES = 80;
const CGA_ODD_ROWS = 0x2000;

/** Accesses beyond its end are lost, as they are on a card. */
interface Bytes {
  get(at: number): number;
  set(at: number, value: number): void;
  copy(to: number, from: number, length: number): void;
}

class PlaneBytes implements Bytes {
  constructor(readonly array: Uint8Array) {}

  get(at: number): number {
    return this.array[at] ?? 0;
  }
  set(at: number, value: number): void {
    this.array[at] = value;
  }
  copy(to: number, from: number, length: number): void {
    this.array.copyWithin(to, from, from + length);
  }
}

class GuestBytes implements Bytes {
  constructor(readonly memory: Memory, readonly size: number, readonly locate: (at: number) => number) {}

  get(at: number): number {
    return at < this.size ? this.memory.u8(this.locate(at)) : 0;
  }
  set(at: number, value: number): void {
    if (at < this.size) this.memory.setU8(this.locate(at), value);
  }
  copy(to: number, from: number, length: number): void {
    const isWhole = (at: number) =>
      at + length <= this.size && this.locate(at + length) - this.locate(at) === length;
    if (isWhole(to) && isWhole(from)) return this.memory.copy(this.locate(to), this.locate(from), length);
    for (let i = 0; i < length; i++) this.set(to + i, this.get(from + i));
  }
}

export interface Surface {
  readonly bytes: Bytes;
  /** The bytes that eight pixels take. */
  readonly cellBytes: number;
  /** Whether bit 7 of a colour means exclusive or. */
  readonly hasXor: boolean;
  rowStart(y: number): number;
  get(x: number, y: number): number;
  set(x: number, y: number, colour: number): void;
}

class CgaSurface implements Surface {
  readonly hasXor = true;
  /** `cellBytes` is also the number of bits in a pixel. */
  constructor(readonly bytes: Bytes, readonly cellBytes: 1 | 2) {}

  rowStart(y: number): number {
    return (y & 1) * CGA_ODD_ROWS + (y >> 1) * CGA_ROW_BYTES;
  }
  get(x: number, y: number): number {
    const bits = this.cellBytes;
    return (this.bytes.get(this.rowStart(y) + ((x * bits) >> 3)) >> (8 - bits - ((x * bits) & 7))) &
      ((1 << bits) - 1);
  }
  set(x: number, y: number, colour: number): void {
    const bits = this.cellBytes, change = (this.get(x, y) ^ colour) & ((1 << bits) - 1);
    const at = this.rowStart(y) + ((x * bits) >> 3);
    this.bytes.set(at, this.bytes.get(at) ^ (change << (8 - bits - ((x * bits) & 7))));
  }
}

class PlanarSurface implements Surface {
  readonly hasXor = true;
  readonly cellBytes = 4;
  constructor(readonly bytes: Bytes, readonly start: number, readonly pitch: number) {}

  rowStart(y: number): number {
    return (this.start + y * this.pitch) * 4;
  }
  get(x: number, y: number): number {
    const at = this.rowStart(y) + (x >> 3) * 4;
    let colour = 0;
    for (let plane = 0; plane < 4; plane++) colour |= ((this.bytes.get(at + plane) >> (~x & 7)) & 1) << plane;
    return colour;
  }
  set(x: number, y: number, colour: number): void {
    const at = this.rowStart(y) + (x >> 3) * 4, change = this.get(x, y) ^ colour;
    for (let plane = 0; plane < 4; plane++) {
      this.bytes.set(at + plane, this.bytes.get(at + plane) ^ (((change >> plane) & 1) << (~x & 7)));
    }
  }
}

class PackedSurface implements Surface {
  readonly hasXor = false;
  readonly cellBytes: number;
  constructor(readonly bytes: Bytes, readonly pitch: number, readonly depth: number) {
    this.cellBytes = bytesPerPixel(depth) * 8;
  }

  rowStart(y: number): number {
    return y * this.pitch;
  }
  get(x: number, y: number): number {
    return this.bytes.get(y * this.pitch + x * (this.cellBytes >> 3));
  }
  set(x: number, y: number, colour: number): void {
    const size = this.cellBytes >> 3, value = this.depth === 8 ? colour : this.#direct(colour);
    for (let i = 0; i < size; i++) this.bytes.set(y * this.pitch + x * size + i, value >> (i * 8));
  }

  /** The BIOS has only a byte for a colour, so in direct-colour modes it means one of the usual sixteen. */
  #direct(colour: number): number {
    const level = (bit: number, bits: number) =>
      ((colour & bit ? 0xaa : 0) + (colour & 8 ? 0x55 : 0)) >> (8 - bits);
    const bits = this.depth > 16 ? 8 : 5, greenBits = this.depth === 16 ? 6 : bits;
    return (((level(4, bits) << greenBits) | level(2, greenBits)) << bits) | level(1, bits);
  }
}

export function surfaceOf({ vdm: { memory }, data, card }: Adapter, page: number): Surface {
  const { extension } = card.registers, mode = data.videoMode, video = card.memory;
  const window = (address: number, size: number) => new GuestBytes(memory, size, (at) => address + at);
  if (extension?.depth === 4) {
    return new PlanarSurface(new PlaneBytes(video.planes.bytes), 0, extension.pitch);
  }
  if (extension) {
    const bytes = new GuestBytes(memory, FRAME_BUFFER_SIZE, (at) => video.locate(at));
    return new PackedSurface(bytes, extension.pitch, extension.depth);
  }
  if (mode <= LAST_CGA_MODE) {
    return new CgaSurface(window(COLOUR_WINDOW, 2 * CGA_ODD_ROWS), mode === 6 ? 1 : 2);
  }
  if (mode === 0x13) return new PackedSurface(window(GRAPHICS_WINDOW, BANK_SIZE), 320, 8);
  return new PlanarSurface(new PlaneBytes(video.planes.bytes), page * data.pageSize, data.columns);
}
