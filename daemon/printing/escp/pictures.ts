/** Epson's bit images and raster graphics. */
import { INCH } from "../paper/sizes.ts";
import type { Carriage } from "./carriage.ts";
import { bytesPerColumn, wordAt } from "./syntax.ts";

/** The columns to the inch in each mode of `ESC *`. */
const DENSITIES: Record<number, number> = {
  ...[60, 120, 120, 240, 80, 72, 90, 144],
  32: 60,
  33: 120,
  38: 90,
  39: 180,
  40: 360,
  71: 180,
  72: 360,
  73: 360,
};
/** `ESC .` gives the size of a dot in these. */
const RASTER_UNIT = INCH / 3600;

interface Stripe {
  readonly columns: number;
  readonly rows: number;
  readonly dotWidth: number;
  readonly dotHeight: number;
}

function draw(carriage: Carriage, { columns, rows, dotWidth, dotHeight }: Stripe, bits: Uint8Array): void {
  const { left, x, y } = carriage, width = columns * dotWidth;
  carriage.paper.draw({ x: left + x, y, width, height: rows * dotHeight, columns, rows, bits });
  carriage.x += width;
}

/** A print head takes a column at a time, with the top dot in the high bit. */
function columnsToRows(data: Uint8Array, { columns, rows }: Stripe): Uint8Array {
  const rowBytes = Math.ceil(columns / 8), columnBytes = Math.ceil(rows / 8);
  const bits = new Uint8Array(rows * rowBytes);
  for (let column = 0; column < columns; column++) {
    for (let row = 0; row < rows; row++) {
      if (data[column * columnBytes + (row >> 3)] & 0x80 >> (row & 7)) {
        bits[row * rowBytes + (column >> 3)] |= 0x80 >> (column & 7);
      }
    }
  }
  return bits;
}

/** False for a mode that does not exist. */
export function drawBitImage(
  carriage: Carriage,
  has24Pins: boolean,
  mode: number,
  data: Uint8Array,
  rows = 8 * bytesPerColumn(mode),
): boolean {
  if (!DENSITIES[mode]) return false;
  const stripe = {
    columns: Math.floor(data.length / Math.ceil(rows / 8)),
    rows,
    dotWidth: INCH / DENSITIES[mode],
    // A 24-pin head makes 8 dots with every third pin.
    dotHeight: has24Pins || rows > 9 ? INCH * 24 / 180 / rows : INCH / 72,
  };
  draw(carriage, stripe, columnsToRows(data, stripe));
  return true;
}

/** False for a compression other than none and run lengths. */
export function drawRaster(carriage: Carriage, header: Uint8Array, data: Uint8Array): boolean {
  const [compression, height, width, rows] = header, columns = wordAt(header, 4);
  if (compression > 1 || data.length !== rows * Math.ceil(columns / 8)) return false;
  draw(
    carriage,
    { columns, rows, dotWidth: width * RASTER_UNIT, dotHeight: height * RASTER_UNIT },
    data.slice(),
  );
  return true;
}
