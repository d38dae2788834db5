import type { Face } from "../paper/marks.ts";
import { INCH } from "../paper/sizes.ts";

/** The size at which the fixed font's box characters meet at six lines to the inch. */
export const NORMAL_SIZE = 11;
const SCRIPT_SCALE = 2 / 3;
/** The characters to the inch that condensed type makes of 10 and of 12. */
const CONDENSED: Record<number, number> = { 10: 120 / 7, 12: 20 };

/** The ASCII characters that `ESC R` replaces, and what it puts there for each country. */
const NATIONAL_SLOTS = "#$@[\\]^`{|}~";
const NATIONAL_SETS = [
  NATIONAL_SLOTS,
  "#$à°ç§^`éùè¨",
  "#$§ÄÖÜ^`äöüß",
  "£$@[\\]^`{|}~",
  "#$@ÆØÅ^`æøå~",
  "#¤ÉÄÖÅÜéäöåü",
  "#$@°\\é^ùàòèì",
  "₧$@¡Ñ¿^`¨ñ}~",
  "#$@[¥]^`{|}~",
  "#¤ÉÆØÅÜéæøåü",
  "#$ÉÆØÅÜéæøåü",
  "#$á¡Ñ¿é`íñóú",
  "#$á¡Ñ¿éüíñóú",
];

/** How an Epson printer's next character will look. */
export class TypeStyle {
  perInch = 10;
  size = NORMAL_SIZE;
  condensed = false;
  proportional = false;
  doubleWidth = false;
  /** Double width until the end of the line. */
  wideLine = false;
  doubleHeight = false;
  emphasized = false;
  doubleStrike = false;
  italic = false;
  underline = false;
  script?: "super" | "sub";
  sansSerif = false;
  letterQuality = false;
  /** Added after each character. */
  extraSpace = 0;
  country = 0;
  /** Whether the upper half of the character table is the lower one in italics, and not the code page's. */
  italicTable = false;

  get widthFactor(): number {
    return this.doubleWidth || this.wideLine ? 2 : 1;
  }

  /** The width of a column, by which margins and tabs are set. */
  get pitch(): number {
    return INCH / (this.condensed && CONDENSED[this.perInch] || this.perInch);
  }

  /** How far the baseline is below the line's. */
  get drop(): number {
    return this.script === "super" ? -this.size / 3 : this.script === "sub" ? this.size / 6 : 0;
  }

  face(italic: boolean): Face {
    return {
      family: !this.proportional ? "mono" : this.sansSerif ? "sans" : "serif",
      size: this.size * (this.doubleHeight ? 2 : 1) * (this.script ? SCRIPT_SCALE : 1),
      bold: this.emphasized || this.doubleStrike,
      italic: this.italic || italic,
    };
  }

  national(character: string): string {
    return NATIONAL_SETS[this.country]?.[NATIONAL_SLOTS.indexOf(character)] ?? character;
  }
}
