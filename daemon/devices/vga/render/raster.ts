/** The CRTC's walk through memory: which addresses each line of the picture shows. */
import {
  Attribute,
  AttributeMode,
  cellHeight,
  cellWidth,
  Crtc,
  CrtcMode,
  isGraphics,
  PresetRow,
  scanDoubling,
  splitLine,
  Underline,
  type VgaRegisters,
  visibleLines,
} from "../registers.ts";
import type { Frame, Size } from "./picture.ts";

/** The CRTC's counter, from which `planeAddress` makes an address in the planes. */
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

export function planeAddress(line: Readonly<Line>, clock: number): number {
  return (((line.counter + clock) << line.shift) & line.mask) | line.bankBits;
}

function pixelsPerClock(registers: VgaRegisters): number {
  if (!isGraphics(registers)) return cellWidth(registers);
  return registers.attribute[Attribute.MODE] & AttributeMode.EIGHT_BIT ? 4 : 8;
}

/** The address bits, of 13 and 14, that come from the row scan counter, as on a CGA or a Hercules card. */
function rowScanBits({ crtc }: VgaRegisters): number {
  return (~crtc[Crtc.MODE] & CrtcMode.NO_ROW_SCAN_BITS) << 13;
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

/** The picture's size and the memory's layout are those of `frame`; all else may differ from band to band. */
export function scanRaster(
  frame: Frame,
  painterFor: (frame: Frame) => LinePainter,
  pixels: Int32Array,
): void {
  const { registers } = frame, { crtc } = registers, { width, height } = rasterSize(registers);
  const repeat = repetition(registers), doubling = scanDoubling(registers), rowHeight = cellHeight(registers);
  const fromRowScan = rowScanBits(registers);
  const presetScan = crtc[Crtc.PRESET_ROW] & PresetRow.SCAN,
    bytePanning = (crtc[Crtc.PRESET_ROW] & PresetRow.BYTE_PANNING) >> 5;
  const shift = crtc[Crtc.UNDERLINE] & Underline.DWORD_MODE
    ? 2
    : crtc[Crtc.MODE] & CrtcMode.BYTE_MODE
    ? 0
    : 1;
  const line: Line = {
    counter: frame.start + bytePanning,
    rowScan: 0,
    mask: 0xffff & ~fromRowScan,
    bankBits: 0,
    shift,
  };
  let y = 0, row = 0, splitAt: number | undefined;

  for (const { endLine, registers: band } of frame.bands ?? [{ endLine: Infinity, registers }]) {
    if (y * repeat >= endLine) continue;
    const paint = painterFor({ ...frame, registers: band }), split = splitLine(band);
    const upperPanning = panningOf(band);
    const lowerPanning = band.attribute[Attribute.MODE] & AttributeMode.SPLIT_IGNORES_PANNING
      ? 0
      : upperPanning;
    for (; y < height && y * repeat < endLine; y++) {
      // The last of the equal scan lines decides, so that a split in their midst shows the lower part.
      const scanLine = y * repeat + repeat - 1;
      if (splitAt === undefined && scanLine > split) {
        splitAt = split;
        line.counter = row = 0;
      }
      const scans = splitAt === undefined
        ? Math.floor(y * repeat / doubling) + presetScan
        : Math.floor((scanLine - splitAt - 1) / doubling);
      for (; row < Math.floor(scans / rowHeight); row++) line.counter += band.crtc[Crtc.OFFSET] * 2;
      line.rowScan = scans % rowHeight;
      line.bankBits = (line.rowScan << 13) & fromRowScan;
      paint(line, crtc[Crtc.LAST_COLUMN] + 2, lineBuffer);
      const panning = splitAt === undefined ? upperPanning : lowerPanning;
      pixels.set(lineBuffer.subarray(panning, panning + width), y * width);
    }
  }
}
