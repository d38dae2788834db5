import type { VgaRegisters } from "../registers.ts";

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** Pixels are 00RRGGBBh, row after row with no gaps. */
export interface Picture extends Size {
  readonly pixels: Int32Array;
}

/** What the renderers read. */
export interface Frame {
  readonly registers: VgaRegisters;
  readonly planes: Int32Array;
  /** The CRTC's start address. */
  readonly start: number;
  /** The phases of the two kinds of blinking. */
  readonly showsCursor: boolean;
  readonly showsBlinkingText: boolean;
}
