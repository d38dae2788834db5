/** A text cell's attribute byte, as the CGA defines it. */
export const CellAttribute = { INK: 0x07, BRIGHT: 0x08, PAPER: 0x70, BLINK: 0x80 } as const;
export const PAPER_SHIFT = 4;
/** The ink that a monochrome adapter shows as underlined, and a colour one as blue. */
export const UNDERLINED_INK = 0x01;

/** NUL and the space look alike. */
export function hasNoCharacter(cell: number): boolean {
  return (cell & 0xff) === 0 || (cell & 0xff) === 0x20;
}
