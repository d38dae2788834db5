/** The card's registers as plain data, and what they say about the picture. They follow IBM's VGA reference. */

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

export const Miscellaneous = { COLOUR_PORTS: 0x01, FAST_CLOCK: 0x04 } as const;
export const Clocking = { EIGHT_DOTS: 0x01, HALF_SPEED: 0x08, SCREEN_OFF: 0x20 } as const;
export const GraphicsMode = { CGA_SHIFT: 0x20 } as const;
export const AttributeIndex = { REGISTER: 0x1f, PALETTE_IN_USE: 0x20 } as const;

/** Bits 8 and 9 of the vertical counts. */
export const Overflow = {
  TOTAL_8: 0x01,
  LAST_LINE_8: 0x02,
  RETRACE_8: 0x04,
  LINE_COMPARE_8: 0x10,
  TOTAL_9: 0x20,
  LAST_LINE_9: 0x40,
  RETRACE_9: 0x80,
} as const;
export const PresetRow = { SCAN: 0x1f, BYTE_PANNING: 0x60 } as const;
export const MaxScanLine = { SCAN: 0x1f, LINE_COMPARE_9: 0x40, DOUBLE: 0x80 } as const;
export const RetraceEnd = { PROTECT: 0x80 } as const;
export const Underline = { SCAN: 0x1f, DWORD_MODE: 0x40 } as const;
export const CrtcMode = { NO_ROW_SCAN_BITS: 0x03, BYTE_MODE: 0x40 } as const;

/** A VBE mode. It overrides the CRTC's idea of the picture's size and address. */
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
  /** Indexes into `dac`. */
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
    attributeIndex: AttributeIndex.PALETTE_IN_USE,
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
  return tenBits(crtc[Crtc.LAST_LINE], overflow & Overflow.LAST_LINE_8, overflow & Overflow.LAST_LINE_9) + 1;
}

export function setVisibleLines({ crtc }: VgaRegisters, lines: number): void {
  const last = Math.min(Math.max(lines, 1), 1024) - 1;
  crtc[Crtc.LAST_LINE] = last;
  crtc[Crtc.OVERFLOW] = (crtc[Crtc.OVERFLOW] & ~(Overflow.LAST_LINE_8 | Overflow.LAST_LINE_9)) |
    (last & 0x100 ? Overflow.LAST_LINE_8 : 0) | (last & 0x200 ? Overflow.LAST_LINE_9 : 0);
}

export function totalLines({ crtc }: VgaRegisters): number {
  const overflow = crtc[Crtc.OVERFLOW];
  return tenBits(crtc[Crtc.VERTICAL_TOTAL], overflow & Overflow.TOTAL_8, overflow & Overflow.TOTAL_9) + 2;
}

export function retraceLine({ crtc }: VgaRegisters): number {
  const overflow = crtc[Crtc.OVERFLOW];
  return tenBits(crtc[Crtc.RETRACE_START], overflow & Overflow.RETRACE_8, overflow & Overflow.RETRACE_9);
}

/** The last scan line above the split. */
export function splitLine({ crtc }: VgaRegisters): number {
  return tenBits(
    crtc[Crtc.LINE_COMPARE],
    crtc[Crtc.OVERFLOW] & Overflow.LINE_COMPARE_8,
    crtc[Crtc.MAX_SCAN_LINE] & MaxScanLine.LINE_COMPARE_9,
  );
}

export function cellHeight({ crtc }: VgaRegisters): number {
  return (crtc[Crtc.MAX_SCAN_LINE] & MaxScanLine.SCAN) + 1;
}

export function cellWidth({ sequencer }: VgaRegisters): 8 | 9 {
  return sequencer[Sequencer.CLOCKING] & Clocking.EIGHT_DOTS ? 8 : 9;
}

export function scanDoubling({ crtc }: VgaRegisters): 1 | 2 {
  return crtc[Crtc.MAX_SCAN_LINE] & MaxScanLine.DOUBLE ? 2 : 1;
}

/** The time of one scan line in milliseconds. */
export function lineTime(registers: VgaRegisters): number {
  const dotsPerMs = registers.miscellaneous & Miscellaneous.FAST_CLOCK ? 28_322 : 25_175;
  const divider = registers.sequencer[Sequencer.CLOCKING] & Clocking.HALF_SPEED ? 2 : 1;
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
