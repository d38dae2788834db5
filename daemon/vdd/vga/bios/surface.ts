/** Video memory as the BIOS draws in it: by the mode in the data area, whatever the registers say. */
import { LINEAR_FRAME_BUFFER } from "../../memory_map.ts";
import type { Adapter } from "../adapter.ts";
import { BANK_SIZE, COLOUR_WINDOW, FRAME_BUFFER_SIZE, GRAPHICS_WINDOW } from "../video_memory.ts";
import { bytesPerPixel } from "./vbe_modes.ts";

const CGA_ROW_BYTES = 80;
const CGA_ODD_ROWS = 0x2000;

export interface Surface {
  /** Writes beyond its end are lost, as they are on a card. */
  readonly bytes: Uint8Array;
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
  constructor(readonly bytes: Uint8Array, readonly cellBytes: 1 | 2) {}

  rowStart(y: number): number {
    return (y & 1) * CGA_ODD_ROWS + (y >> 1) * CGA_ROW_BYTES;
  }
  get(x: number, y: number): number {
    const bits = this.cellBytes;
    return (this.bytes[this.rowStart(y) + ((x * bits) >> 3)] >> (8 - bits - ((x * bits) & 7))) &
      ((1 << bits) - 1);
  }
  set(x: number, y: number, colour: number): void {
    const bits = this.cellBytes, change = (this.get(x, y) ^ colour) & ((1 << bits) - 1);
    this.bytes[this.rowStart(y) + ((x * bits) >> 3)] ^= change << (8 - bits - ((x * bits) & 7));
  }
}

class PlanarSurface implements Surface {
  readonly hasXor = true;
  readonly cellBytes = 4;
  constructor(readonly bytes: Uint8Array, readonly start: number, readonly pitch: number) {}

  rowStart(y: number): number {
    return (this.start + y * this.pitch) * 4;
  }
  get(x: number, y: number): number {
    const at = this.rowStart(y) + (x >> 3) * 4;
    let colour = 0;
    for (let plane = 0; plane < 4; plane++) colour |= ((this.bytes[at + plane] >> (~x & 7)) & 1) << plane;
    return colour;
  }
  set(x: number, y: number, colour: number): void {
    const at = this.rowStart(y) + (x >> 3) * 4, change = this.get(x, y) ^ colour;
    for (let plane = 0; plane < 4; plane++) this.bytes[at + plane] ^= ((change >> plane) & 1) << (~x & 7);
  }
}

class PackedSurface implements Surface {
  readonly hasXor = false;
  readonly cellBytes: number;
  constructor(readonly bytes: Uint8Array, readonly pitch: number, readonly depth: number) {
    this.cellBytes = bytesPerPixel(depth) * 8;
  }

  rowStart(y: number): number {
    return y * this.pitch;
  }
  get(x: number, y: number): number {
    return this.bytes[y * this.pitch + x * (this.cellBytes >> 3)] ?? 0;
  }
  set(x: number, y: number, colour: number): void {
    const size = this.cellBytes >> 3, value = this.depth === 8 ? colour : this.#direct(colour);
    for (let i = 0; i < size; i++) this.bytes[y * this.pitch + x * size + i] = value >> (i * 8);
  }

  /** The BIOS has only a byte for a colour, so in direct-colour modes it means one of the usual sixteen. */
  #direct(colour: number): number {
    const level = (bit: number, bits: number) =>
      ((colour & bit ? 0xaa : 0) + (colour & 8 ? 0x55 : 0)) >> (8 - bits);
    const bits = this.depth > 16 ? 8 : 5, greenBits = this.depth === 16 ? 6 : bits;
    return (((level(4, bits) << greenBits) | level(2, greenBits)) << bits) | level(1, bits);
  }
}

export function onSurface<T>(
  { vdm: { memory }, data, card }: Adapter,
  page: number,
  draw: (surface: Surface) => T,
): T {
  const { extension } = card.registers, mode = data.videoMode;
  if (extension && extension.depth > 4) {
    const { pitch, depth, height } = extension;
    card.memory.flush();
    const bytes = memory.writable(LINEAR_FRAME_BUFFER, Math.min(pitch * height, FRAME_BUFFER_SIZE));
    const result = draw(new PackedSurface(bytes, pitch, depth));
    card.memory.reload();
    return result;
  }
  if (extension) return draw(new PlanarSurface(card.memory.planes.bytes, 0, extension.pitch));
  if (mode <= 6) {
    return draw(new CgaSurface(memory.writable(COLOUR_WINDOW, 2 * CGA_ODD_ROWS), mode === 6 ? 1 : 2));
  }
  if (mode === 0x13) return draw(new PackedSurface(memory.writable(GRAPHICS_WINDOW, BANK_SIZE), 320, 8));
  // Programs leave anything in BH where a mode has one page.
  const start = (page + 1) * data.pageSize <= BANK_SIZE ? page * data.pageSize : 0;
  return draw(new PlanarSurface(card.memory.planes.bytes, start, data.columns));
}
