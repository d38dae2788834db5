/** The CRTC's walk through memory: which addresses each line of the picture shows. */
import {
  Attribute,
  AttributeMode,
  cellHeight,
  cellWidth,
  Crtc,
  isGraphics,
  scanDoubling,
  splitLine,
  type VgaRegisters,
  visibleLines,
} from "../registers.ts";
import type { Frame, Size } from "./picture.ts";

/** The CRTC's counter, from which `addressOf` makes a place in the planes. */
export interface Line {
  counter: number;
  /** The scan line within a character row. */
  rowScan: number;
  /** The bits of the address that the counter supplies, and those that the row scan does instead. */
  mask: number;
  bankBits: number;
  shift: number;
}

/** Draws `clocks` character clocks of one line, from the start of `into`. */
export type LinePainter = (line: Readonly<Line>, clocks: number, into: Int32Array) => void;

const lineBuffer = new Int32Array(257 * 9);

export function addressOf(line: Readonly<Line>, clock: number): number {
  return (((line.counter + clock) << line.shift) & line.mask) | line.bankBits;
}

function pixelsPerClock(registers: VgaRegisters): number {
  if (!isGraphics(registers)) return cellWidth(registers);
  return registers.attribute[Attribute.MODE] & AttributeMode.EIGHT_BIT ? 4 : 8;
}

/** The address bits, of 13 and 14, that come from the row scan counter, as on a CGA or a Hercules card. */
function rowScanBits({ crtc }: VgaRegisters): number {
  return (~crtc[Crtc.MODE] & 3) << 13;
}

/** How many scan lines show the same pixels; the picture has one line for them all. */
function repetition(registers: VgaRegisters): number {
  const rowsRepeat = isGraphics(registers) && rowScanBits(registers) === 0;
  return scanDoubling(registers) * (rowsRepeat ? cellHeight(registers) : 1);
}

export function rasterSize(registers: VgaRegisters): Size {
  return {
    width: (registers.crtc[Crtc.LAST_COLUMN] + 1) * pixelsPerClock(registers),
    height: Math.ceil(visibleLines(registers) / repetition(registers)),
  };
}

function panningOf(registers: VgaRegisters): number {
  const value = registers.attribute[Attribute.PANNING] & 15, pixels = pixelsPerClock(registers);
  return pixels === 9 ? (value < 8 ? value + 1 : 0) : (value & 7) >> (pixels === 4 ? 1 : 0);
}

export function scanRaster({ registers, start }: Frame, paint: LinePainter, pixels: Int32Array): void {
  const { crtc, attribute } = registers, { width, height } = rasterSize(registers);
  const repeat = repetition(registers), doubling = scanDoubling(registers), rowHeight = cellHeight(registers);
  const split = splitLine(registers), fromRowScan = rowScanBits(registers);
  const presetScan = crtc[Crtc.PRESET_ROW] & 0x1f, bytePanning = (crtc[Crtc.PRESET_ROW] >> 5) & 3;
  const upperPanning = panningOf(registers);
  const lowerPanning = attribute[Attribute.MODE] & AttributeMode.SPLIT_IGNORES_PANNING ? 0 : upperPanning;
  const shift = crtc[Crtc.UNDERLINE] & 0x40 ? 2 : crtc[Crtc.MODE] & 0x40 ? 0 : 1;
  const line: Line = { counter: 0, rowScan: 0, mask: 0xffff & ~fromRowScan, bankBits: 0, shift };

  for (let y = 0; y < height; y++) {
    // The last of the equal scan lines decides, so that a split in their midst shows the lower part.
    const scanLine = y * repeat + repeat - 1, isUpper = scanLine <= split;
    const scans = isUpper
      ? Math.floor(y * repeat / doubling) + presetScan
      : Math.floor((scanLine - split - 1) / doubling);
    line.counter = (isUpper ? start + bytePanning : 0) +
      Math.floor(scans / rowHeight) * crtc[Crtc.OFFSET] * 2;
    line.rowScan = scans % rowHeight;
    line.bankBits = (line.rowScan << 13) & fromRowScan;
    paint(line, crtc[Crtc.LAST_COLUMN] + 2, lineBuffer);
    const panning = isUpper ? upperPanning : lowerPanning;
    pixels.set(lineBuffer.subarray(panning, panning + width), y * width);
  }
}
