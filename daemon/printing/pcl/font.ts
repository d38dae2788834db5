import { codePage } from "../../console/codepage.ts";
import type { Face } from "../paper/marks.ts";
import { INCH } from "../paper/sizes.ts";

/** The code page that each symbol set equals. */
const CODE_PAGES: Record<string, number> = {
  "0U": 437,
  "10U": 437,
  "11U": 865,
  "12U": 850,
  "13U": 858,
  "17U": 852,
  "26U": 775,
  "3R": 866,
  "9T": 857,
  "0N": 28591,
  "2N": 28592,
  "9N": 28605,
  "9E": 1250,
  "9R": 1251,
  "9U": 1252,
  "19U": 1252,
};
const ROMAN_8 = "8U";
/** Helvetica, Letter Gothic, CG Omega, Univers, Antique Olive and Arial, without the vendor's bits. */
const SANS_SERIF_TYPEFACES = [4, 6, 17, 52, 72, 218];
const TYPEFACE_FAMILY = 0xff;
/** The size of the fixed font for a column one point wide, and that of HP's Line Printer font. */
const FIXED_SIZE_PER_PITCH = 11 / 7.2, LINE_PRINTER_SIZE = 8.5;

/** The character of each byte in a symbol set, or undefined for a set that is not known. */
export function charactersOf(symbolSet: string): string | undefined {
  if (symbolSet in CODE_PAGES) return codePage(CODE_PAGES[symbolSet]).characters;
  if (symbolSet !== ROMAN_8) return undefined;
  const { createRequire } = process.getBuiltinModule("node:module");
  const iconv: typeof import("iconv-lite") = createRequire(import.meta.url)("iconv-lite");
  return iconv.decode(Uint8Array.from({ length: 256 }, (_, byte) => byte), "hp-roman8");
}

/** What a program has asked of the primary or the secondary font. */
export class Font {
  proportional = false;
  perInch = 10;
  points = 12;
  italic = false;
  bold = false;
  typeface = 0;
  /** Left out: the request's code page. */
  characters?: string;

  get pitch(): number {
    return INCH / this.perInch;
  }

  get face(): Face {
    const { bold, italic, proportional, points } = this;
    if (proportional) {
      const family = SANS_SERIF_TYPEFACES.includes(this.typeface & TYPEFACE_FAMILY) ? "sans" : "serif";
      return { family, size: points, bold, italic };
    }
    const size = Math.max(this.pitch * FIXED_SIZE_PER_PITCH, Math.min(points, LINE_PRINTER_SIZE));
    return { family: "mono", size, bold, italic };
  }
}
