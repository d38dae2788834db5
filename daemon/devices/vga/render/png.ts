import type { Picture } from "./picture.ts";

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
const BIT_DEPTH = 8;
const TRUE_COLOUR = 2;

function bigEndian(value: number): number[] {
  return [value >>> 24, (value >> 16) & 0xff, (value >> 8) & 0xff, value & 0xff];
}

export function encodePng({ width, height, pixels }: Picture): Uint8Array {
  // Loaded here, so that a launch without a screenshot does not pay for them.
  const { crc32, deflateSync } = process.getBuiltinModule("node:zlib");
  const { Buffer } = process.getBuiltinModule("node:buffer");
  const chunk = (type: string, data: ArrayLike<number>) => {
    const body = Buffer.concat([Buffer.from(type), Uint8Array.from(data)]);
    return [Buffer.from(bigEndian(data.length)), body, Buffer.from(bigEndian(crc32(body)))];
  };

  const rows = new Uint8Array((width * 3 + 1) * height);
  for (let i = 0, at = 0; i < width * height; i++) {
    if (i % width === 0) at++; // Each row starts with its filter: none.
    rows[at++] = pixels[i] >> 16;
    rows[at++] = pixels[i] >> 8;
    rows[at++] = pixels[i];
  }
  return Buffer.concat([
    Buffer.from(SIGNATURE),
    ...chunk("IHDR", [...bigEndian(width), ...bigEndian(height), BIT_DEPTH, TRUE_COLOUR, 0, 0, 0]),
    ...chunk("IDAT", deflateSync(rows)),
    ...chunk("IEND", []),
  ]);
}
