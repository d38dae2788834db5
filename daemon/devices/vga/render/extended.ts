/** The pictures of VBE modes. */
import type { Extension, VgaRegisters } from "../registers.ts";
import { byteColours, sixteenColours } from "./colours.ts";
import { paintPlanes } from "./painters.ts";

type RowPainter = (from: number, to: number) => void;

function widen(value: number, bits: number): number {
  return (value << (8 - bits)) | (value >> (2 * bits - 8));
}

const highColourTables = new Map<number, Int32Array>();

function highColours(greenBits: number): Int32Array {
  let table = highColourTables.get(greenBits);
  if (!table) {
    table = new Int32Array(0x1_0000).map((_, pixel) =>
      (widen((pixel >> (5 + greenBits)) & 31, 5) << 16) |
      (widen((pixel >> 5) & ((1 << greenBits) - 1), greenBits) << 8) | widen(pixel & 31, 5)
    );
    highColourTables.set(greenBits, table);
  }
  return table;
}

function rowPainter(
  registers: VgaRegisters,
  { depth, width }: Extension,
  source: Int32Array,
  pixels: Int32Array,
): RowPainter {
  const bytes = new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  if (depth === 4) {
    const colours = sixteenColours(registers);
    return (from, to) => {
      for (let x = 0; x < width; x += 8) paintPlanes(source[from++], colours, pixels, to + x);
    };
  }
  if (depth === 8) {
    const colours = byteColours(registers);
    return (from, to) => {
      for (let x = 0; x < width; x++) pixels[to + x] = colours[bytes[from + x]];
    };
  }
  if (depth <= 16) {
    const colours = highColours(depth - 10);
    return (from, to) => {
      for (let x = 0; x < width; x++, from += 2) {
        pixels[to + x] = colours[bytes[from] | (bytes[from + 1] << 8)];
      }
    };
  }
  const step = depth / 8;
  return (from, to) => {
    for (let x = 0; x < width; x++, from += step) {
      pixels[to + x] = bytes[from] | (bytes[from + 1] << 8) | (bytes[from + 2] << 16);
    }
  };
}

/** `source` is the planes for a 16-colour mode, else the frame buffer. */
export function scanExtended(
  registers: VgaRegisters,
  extension: Extension,
  source: Int32Array,
  pixels: Int32Array,
): void {
  const { width, height, start, pitch } = extension, paint = rowPainter(registers, extension, source, pixels);
  for (let y = 0; y < height; y++) paint(start + y * pitch, y * width);
}
