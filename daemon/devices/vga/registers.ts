/** The card's registers as plain data, and what they say about the picture. */

/** The CRTC and status ports are at 3Bxh in a monochrome mode. */
export const Port = {
  ATTRIBUTE: 0x3c0,
  ATTRIBUTE_READ: 0x3c1,
  MISCELLANEOUS: 0x3c2,
  ENABLE: 0x3c3,
  SEQUENCER_INDEX: 0x3c4,
  SEQUENCER_DATA: 0x3c5,
  PIXEL_MASK: 0x3c6,
  DAC_READ_INDEX: 0x3c7,
  DAC_WRITE_INDEX: 0x3c8,
  DAC_DATA: 0x3c9,
  FEATURE_READ: 0x3ca,
  MISCELLANEOUS_READ: 0x3cc,
  GRAPHICS_INDEX: 0x3ce,
  GRAPHICS_DATA: 0x3cf,
  CRTC_INDEX: 0x3d4,
  CRTC_DATA: 0x3d5,
  STATUS: 0x3da,
} as const;

export const Index = { SEQUENCER: 0, GRAPHICS: 1 } as const;

export const Sequencer = { CLOCKING: 1, MAP_MASK: 2, FONT_SELECT: 3, MEMORY_MODE: 4 } as const;

export const Graphics = {
  SET_RESET: 0,
  ENABLE_SET_RESET: 1,
  COLOUR_COMPARE: 2,
  ROTATE: 3,
  READ_MAP: 4,
  MODE: 5,
  MISCELLANEOUS: 6,
  COLOUR_CARE: 7,
  BIT_MASK: 8,
} as const;

export const Attribute = {
  MODE: 0x10,
  OVERSCAN: 0x11,
  PLANE_ENABLE: 0x12,
  PANNING: 0x13,
  COLOUR_SELECT: 0x14,
} as const;

export const AttributeMode = {
  GRAPHICS: 0x01,
  LINE_DRAWING: 0x04,
  BLINK: 0x08,
  SPLIT_IGNORES_PANNING: 0x20,
  EIGHT_BIT: 0x40,
  SIXTEEN_PAGES: 0x80,
} as const;

export const Crtc = {
  HORIZONTAL_TOTAL: 0x00,
  LAST_COLUMN: 0x01,
  VERTICAL_TOTAL: 0x06,
  OVERFLOW: 0x07,
  PRESET_ROW: 0x08,
  MAX_SCAN_LINE: 0x09,
  CURSOR_START: 0x0a,
  CURSOR_END: 0x0b,
  START: 0x0c,
  CURSOR: 0x0e,
  RETRACE_START: 0x10,
  RETRACE_END: 0x11,
  LAST_LINE: 0x12,
  OFFSET: 0x13,
  UNDERLINE: 0x14,
  BLANK_START: 0x15,
  MODE: 0x17,
  LINE_COMPARE: 0x18,
} as const;

/** A VBE mode. It overrides the CRTC's idea of the picture's size and place. */
export interface Extension {
  mode: number;
  width: number;
  height: number;
  /** 4 (planar), 8, 15, 16, 24 or 32. */
  depth: number;
  linear: boolean;
  /** In bytes; in a planar mode, bytes of one plane. */
  pitch: number;
  start: number;
  bank: number;
}

export interface VgaRegisters {
  miscellaneous: number;
  feature: number;
  sequencer: Uint8Array;
  graphics: Uint8Array;
  /** The selected register of each of those two. */
  indices: Uint8Array;
  crtc: Uint8Array;
  crtcIndex: number;
  attribute: Uint8Array;
  attributeIndex: number;
  attributeTakesData: boolean;
  /** Red, green and blue for each of 256 colours. */
  dac: Uint8Array;
  dacBits: 6 | 8;
  /** Places in `dac`. */
  dacReadAt: number;
  dacWriteAt: number;
  dacReading: boolean;
  pixelMask: number;
  extension?: Extension;
}

export function blankRegisters(): VgaRegisters {
  return {
    miscellaneous: 0,
    feature: 0,
    sequencer: new Uint8Array(5),
    graphics: new Uint8Array(9),
    indices: new Uint8Array(2),
    crtc: new Uint8Array(25),
    crtcIndex: 0,
    attribute: new Uint8Array(21),
    attributeIndex: 0x20,
    attributeTakesData: false,
    dac: new Uint8Array(768),
    dacBits: 6,
    dacReadAt: 0,
    dacWriteAt: 0,
    dacReading: false,
    pixelMask: 0xff,
  };
}

/** The start address or the cursor's: two registers, the high byte first. */
export function crtcWord({ crtc }: VgaRegisters, index: number): number {
  return (crtc[index] << 8) | crtc[index + 1];
}

export function setCrtcWord({ crtc }: VgaRegisters, index: number, value: number): void {
  crtc[index] = value >> 8;
  crtc[index + 1] = value;
}

function tenBits(low: number, bit8: number, bit9: number): number {
  return low | (bit8 ? 0x100 : 0) | (bit9 ? 0x200 : 0);
}

export function visibleLines({ crtc }: VgaRegisters): number {
  const overflow = crtc[Crtc.OVERFLOW];
  return tenBits(crtc[Crtc.LAST_LINE], overflow & 0x02, overflow & 0x40) + 1;
}

export function setVisibleLines({ crtc }: VgaRegisters, lines: number): void {
  const last = Math.min(Math.max(lines, 1), 1024) - 1;
  crtc[Crtc.LAST_LINE] = last;
  crtc[Crtc.OVERFLOW] = (crtc[Crtc.OVERFLOW] & ~0x42) | ((last >> 7) & 0x02) | ((last >> 3) & 0x40);
}

export function totalLines({ crtc }: VgaRegisters): number {
  const overflow = crtc[Crtc.OVERFLOW];
  return tenBits(crtc[Crtc.VERTICAL_TOTAL], overflow & 0x01, overflow & 0x20) + 2;
}

export function retraceLine({ crtc }: VgaRegisters): number {
  const overflow = crtc[Crtc.OVERFLOW];
  return tenBits(crtc[Crtc.RETRACE_START], overflow & 0x04, overflow & 0x80);
}

/** The last scan line above the split. */
export function splitLine({ crtc }: VgaRegisters): number {
  return tenBits(crtc[Crtc.LINE_COMPARE], crtc[Crtc.OVERFLOW] & 0x10, crtc[Crtc.MAX_SCAN_LINE] & 0x40);
}

export function cellHeight({ crtc }: VgaRegisters): number {
  return (crtc[Crtc.MAX_SCAN_LINE] & 0x1f) + 1;
}

export function cellWidth({ sequencer }: VgaRegisters): 8 | 9 {
  return sequencer[Sequencer.CLOCKING] & 1 ? 8 : 9;
}

export function scanDoubling({ crtc }: VgaRegisters): 1 | 2 {
  return crtc[Crtc.MAX_SCAN_LINE] & 0x80 ? 2 : 1;
}

/** The time of one scan line in milliseconds. */
export function lineTime(registers: VgaRegisters): number {
  const dotsPerMs = registers.miscellaneous & 0x04 ? 28_322 : 25_175;
  const divider = registers.sequencer[Sequencer.CLOCKING] & 0x08 ? 2 : 1;
  return (registers.crtc[Crtc.HORIZONTAL_TOTAL] + 5) * cellWidth(registers) * divider / dotsPerMs;
}

export function isGraphics({ attribute }: VgaRegisters): boolean {
  return (attribute[Attribute.MODE] & AttributeMode.GRAPHICS) !== 0;
}

/** Whether no terminal could show the picture: graphics, or text cells squeezed into pixels (160x100). */
export function needsWindow(registers: VgaRegisters): boolean {
  return isGraphics(registers) || cellHeight(registers) < 6;
}

/** Where in plane 2 a font block starts. */
export function fontOffset(block: number): number {
  return (block & 3) * 0x4000 + (block & 4) * 0x800;
}
