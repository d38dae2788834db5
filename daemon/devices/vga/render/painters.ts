/** The ways in which the card turns the planes' bytes into the pixels of a line. */
import {
  Attribute,
  AttributeMode,
  cellWidth,
  Crtc,
  crtcWord,
  fontOffset,
  Graphics,
  GraphicsMode,
  isGraphics,
  Sequencer,
  Underline,
} from "../registers.ts";
import { byteColours, sixteenColours } from "./colours.ts";
import type { Frame } from "./picture.ts";
import { type LinePainter, planeAddress } from "./raster.ts";

/** Moves bit n of a byte to bit 4n. */
function spread(byte: number): number {
  byte = (byte | (byte << 12)) & 0x000f_000f;
  byte = (byte | (byte << 6)) & 0x0303_0303;
  return (byte | (byte << 3)) & 0x1111_1111;
}

/** Eight pixels from one bit of each plane. */
export function paintPlanes(bytes: number, colours: Int32Array, into: Int32Array, at: number): void {
  const nibbles = spread(bytes & 0xff) | (spread((bytes >> 8) & 0xff) << 1) |
    (spread((bytes >> 16) & 0xff) << 2) |
    (spread(bytes >>> 24) << 3);
  for (let x = 0; x < 8; x++) into[at + x] = colours[(nibbles >> (28 - x * 4)) & 15];
}

function planarPainter({ registers, planes }: Frame): LinePainter {
  const colours = sixteenColours(registers);
  return (line, clocks, into) => {
    for (let clock = 0; clock < clocks; clock++) {
      paintPlanes(planes[planeAddress(line, clock)], colours, into, clock * 8);
    }
  };
}

/** Two bits for a pixel: four pixels from planes 0 and 2, then four from planes 1 and 3. */
function cgaPainter({ registers, planes }: Frame): LinePainter {
  const colours = sixteenColours(registers);
  return (line, clocks, into) => {
    for (let clock = 0; clock < clocks; clock++) {
      const bytes = planes[planeAddress(line, clock)];
      for (let x = 0; x < 8; x++) {
        const bits = bytes >> ((x & 4) * 2 + 6 - (x & 3) * 2);
        into[clock * 8 + x] = colours[(bits & 3) | ((bits >> 14) & 12)];
      }
    }
  };
}

function bytePainter({ registers, planes }: Frame): LinePainter {
  const colours = byteColours(registers);
  return (line, clocks, into) => {
    for (let clock = 0; clock < clocks; clock++) {
      const bytes = planes[planeAddress(line, clock)], at = clock * 4;
      into[at] = colours[bytes & 0xff];
      into[at + 1] = colours[(bytes >> 8) & 0xff];
      into[at + 2] = colours[(bytes >> 16) & 0xff];
      into[at + 3] = colours[bytes >>> 24];
    }
  };
}

function textPainter({ registers, planes, showsCursor, showsBlinkingText }: Frame): LinePainter {
  const { crtc, attribute, sequencer } = registers, colours = sixteenColours(registers);
  const width = cellWidth(registers),
    mode = attribute[Attribute.MODE],
    select = sequencer[Sequencer.FONT_SELECT];
  const dimFont = fontOffset((select & 3) | ((select >> 2) & 4));
  const brightFont = fontOffset(((select >> 2) & 3) | ((select >> 3) & 4));
  const blinkBit = mode & AttributeMode.BLINK ? 0x80 : 0, underline = crtc[Crtc.UNDERLINE] & Underline.SCAN;
  const cursorTop = crtc[Crtc.CURSOR_START] & 0x3f, cursorBottom = crtc[Crtc.CURSOR_END] & 0x1f;
  const cursor = showsCursor ? crtcWord(registers, Crtc.CURSOR) : -1;

  return (line, clocks, into) => {
    const { rowScan } = line;
    const cursorClock = rowScan >= cursorTop && rowScan <= cursorBottom ? cursor - line.counter : -1;
    for (let clock = 0; clock < clocks; clock++) {
      const cell = planes[planeAddress(line, clock)], character = cell & 0xff, style = (cell >> 8) & 0xff;
      let dots = (planes[(style & 8 ? brightFont : dimFont) + character * 32 + rowScan] >> 15) & 0x1fe;
      if ((character & 0xe0) === 0xc0 && mode & AttributeMode.LINE_DRAWING) dots |= (dots >> 1) & 1;
      if (rowScan === underline && (style & 0x77) === 1) dots = 0x1ff;
      if (style & blinkBit && !showsBlinkingText) dots = 0;
      if (clock === cursorClock) dots = 0x1ff;
      const ink = colours[style & 15], paper = colours[(style & ~blinkBit) >> 4], at = clock * width;
      for (let x = 0; x < width; x++) into[at + x] = dots & (0x100 >> x) ? ink : paper;
    }
  };
}

export function painterFor(frame: Frame): LinePainter {
  const { registers } = frame;
  if (!isGraphics(registers)) return textPainter(frame);
  if (registers.attribute[Attribute.MODE] & AttributeMode.EIGHT_BIT) return bytePainter(frame);
  return registers.graphics[Graphics.MODE] & GraphicsMode.CGA_SHIFT
    ? cgaPainter(frame)
    : planarPainter(frame);
}
