/** What can be on a page. Positions are in points from its top left corner. */

export interface Face {
  readonly family: "mono" | "serif" | "sans";
  /** The height of the type. Its width is the mark's. */
  readonly size: number;
  readonly bold: boolean;
  readonly italic: boolean;
}

export interface Text {
  x: number;
  /** Of the baseline. */
  y: number;
  width: number;
  text: string;
  face: Face;
}

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Rule extends Box {
  /** From 0 for white to 1 for black. */
  ink: number;
}

export interface Bitmap extends Box {
  columns: number;
  rows: number;
  /** Row by row, each starting on a byte, with the high bit leftmost and 1 for ink. */
  bits: Uint8Array;
}

export interface Page {
  readonly width: number;
  readonly height: number;
  /** Set for continuous paper, whose first line is at the very top, and may be moved down. */
  readonly isFanfold: boolean;
  readonly texts: Text[];
  readonly rules: Rule[];
  readonly bitmaps: Bitmap[];
}
