/**
 * Microsoft's EXEPACK. Its own unpacker needs addresses to wrap around when it is loaded below 64 KiB, and
 * hides the relocations from the JIT, so the loader unpacks the image itself.
 */
import { linear } from "../../cpu/memory.ts";
import type { Machine } from "../../machine/machine.ts";
import type { ExeImage, ReadAt } from "./image.ts";

/** The unpacker's last words, after which its relocation table starts. */
const MESSAGE = "Packed file is corrupt";
const FILL = 0xb0, COPY = 0xb2, FINAL = 1;

export interface PackedImage {
  /** Bytes from the start of the load module. */
  readonly packedEnd: number;
  readonly unpackedEnd: number;
  readonly relocations: number[];
  /** The real entry point and stack. */
  readonly entry: Pick<ExeImage, "cs" | "ip" | "ss" | "sp">;
}

export function isExepacked({ offset, cs, ip }: ExeImage, read: ReadAt): boolean {
  if (ip !== 16 && ip !== 18 && ip !== 20) return false;
  const [first, second] = read(offset + linear(cs, ip - 2), 2);
  return first === 0x52 && second === 0x42;
}

/** Undefined for a variant that only its own code understands. */
export function readPackedImage(image: ExeImage, read: ReadAt): PackedImage | undefined {
  const start = image.offset + linear(image.cs), header = read(start, 20);
  if (image.relocationCount > 0 || header.length < 20) return undefined;
  const words = new Uint16Array(header.buffer), [ip, cs, , size] = words;
  // The longest of the three headers has a spare word in the middle.
  const [sp, ss, paragraphs, skip] = words.subarray(image.ip === 20 ? 5 : 4);
  const block = read(start, size);
  const message = String.fromCharCode(...block.subarray(0, 400)).indexOf(MESSAGE);
  if (message < 0 || block.length < size) return undefined;
  const relocations: number[] = [];
  let at = message + MESSAGE.length;
  const next = () => block[at++] | (block[at++] << 8);
  for (let bank = 0; bank < 16; bank++) {
    for (let count = next(); count > 0 && at < size; count--) relocations.push(bank * 0x10000 + next());
  }
  const gap = image.ip === 16 ? 0 : skip - 1;
  const packedEnd = linear(image.cs - gap), unpackedEnd = linear(paragraphs - gap);
  const fits = packedEnd > 0 && unpackedEnd >= packedEnd &&
    unpackedEnd <= image.size + linear(image.minExtra);
  return at === size && fits ? { packedEnd, unpackedEnd, relocations, entry: { cs, ip, ss, sp } } : undefined;
}

/** Unpacks in place, from the end backwards. False if the data are corrupt. */
export function unpack({ memory }: Machine, address: number, packed: PackedImage): boolean {
  const bytes = memory.writable(address, packed.unpackedEnd);
  let from = packed.packedEnd, to = packed.unpackedEnd;
  for (let padding = 0; padding < 16 && bytes[from - 1] === 0xff; padding++) from--;
  for (;;) {
    const command = bytes[--from], length = (bytes[--from] << 8) | bytes[--from];
    const isFill = (command & ~FINAL) === FILL;
    from -= isFill ? 1 : length;
    to -= length;
    if (from < 0 || to < 0 || (!isFill && (command & ~FINAL) !== COPY)) return false;
    if (isFill) bytes.fill(bytes[from], to, to + length);
    else bytes.copyWithin(to, from, from + length);
    if (command & FINAL) return true;
  }
}
