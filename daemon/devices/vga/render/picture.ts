import type { VgaRegisters } from "../registers.ts";

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** Pixels are 00RRGGBBh, row after row with no gaps. */
export interface Picture extends Size {
  readonly pixels: Int32Array;
}

/** The registers for the scan lines from the last band's end up to this one's. */
export interface Band {
  readonly endLine: number;
  readonly registers: VgaRegisters;
}

export interface BandedFrame {
  readonly start: number;
  readonly bands: readonly Band[];
}

/** What the renderers read. */
export interface Frame {
  readonly registers: VgaRegisters;
  readonly planes: Int32Array;
  /** The CRTC's start address. */
  readonly start: number;
  /** From the top down, where the registers changed in mid-frame. The last one reaches the bottom. */
  readonly bands?: readonly Band[];
  /** The phases of the two kinds of blinking. */
  readonly showsCursor: boolean;
  readonly showsBlinkingText: boolean;
}
