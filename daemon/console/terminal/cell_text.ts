import type { CodePage } from "../codepage.ts";
import { SWAP_RED_BLUE } from "../screen/ansi.ts";
import { CellAttribute } from "../screen/attribute.ts";

const { INK, BRIGHT, PAPER, BLINK } = CellAttribute;
const CONTROL_GLYPHS = " ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼";
/** What a terminal would obey, or would not give a cell of its own. */
const NOT_A_GLYPH = /[\p{C}\p{M}]/u;

/** What a character looks like on the screen. It is never a control character. */
export function glyph(page: CodePage, byte: number): string {
  if (byte < 0x20) return CONTROL_GLYPHS[byte];
  if (byte < 0x7f) return String.fromCharCode(byte);
  if (byte === 0x7f) return "⌂";
  const character = page.characters[byte];
  if (character === "\u00ad") return "-";
  return character === "\u00a0" || NOT_A_GLYPH.test(character) ? " " : character;
}

export const PLAIN = "\x1b[0m";

/** The sequence for an attribute. With `themed`, grey and black are the terminal's own two colours. */
export function rendition(attribute: number, blinks: boolean, themed: boolean): string {
  const foreground = attribute & 15, background = (attribute >> 4) & (blinks ? 7 : 15);
  const colour = (base: number, index: number) =>
    `;${base + SWAP_RED_BLUE[index & 7] + (index & 8 ? 60 : 0)}`;
  const onDefault = themed && background === 0;
  const ink = onDefault && foreground === 7
    ? ""
    : onDefault && foreground === 15
    ? ";1"
    : colour(30, foreground);
  return `\x1b[0${ink}${onDefault ? "" : colour(40, background)}${blinks && attribute & BLINK ? ";5" : ""}m`;
}

/** A monochrome adapter shows only normal, bright, reverse and hidden text. */
export function monochromeAttribute(attribute: number): number {
  const colours = attribute & (INK | PAPER);
  return (attribute & (BRIGHT | BLINK)) | (colours === 0 || colours === PAPER ? colours : INK);
}
