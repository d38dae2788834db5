import type { Face } from "../paper/marks.ts";

/** Regular, bold, italic, and bold italic. The first two families are in every PDF reader. */
const FONTS = {
  serif: ["Times-Roman", "Times-Bold", "Times-Italic", "Times-BoldItalic"],
  sans: ["Helvetica", "Helvetica-Bold", "Helvetica-Oblique", "Helvetica-BoldOblique"],
  mono: ["DejaVuSansMono", "DejaVuSansMono-Bold", "DejaVuSansMono-Oblique", "DejaVuSansMono-BoldOblique"],
  otherSerif: ["DejaVuSerif", "DejaVuSerif-Bold", "DejaVuSerif-Italic", "DejaVuSerif-BoldItalic"],
  otherSans: ["DejaVuSans", "DejaVuSans-Bold", "DejaVuSans-Oblique", "DejaVuSans-BoldOblique"],
};
const IN_READERS_FONTS = /^[ -~\xa0-\xff€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]*$/;
const HEBREW = /[\u0590-\u05ff]/;
const BOXES = /[\u2500-\u259f]/;

function familyFor(text: string, family: Face["family"]): keyof typeof FONTS {
  if (HEBREW.test(text)) return "otherSans";
  if (family === "mono" || IN_READERS_FONTS.test(text)) return family;
  return family === "serif" ? "otherSerif" : "otherSans";
}

/** The name of a font that has the characters. Those that start with DejaVu are files, and are embedded. */
export function fontFor(text: string, { family, bold, italic }: Face): string {
  return FONTS[familyFor(text, family)][Number(bold) + 2 * Number(italic && !BOXES.test(text))];
}
