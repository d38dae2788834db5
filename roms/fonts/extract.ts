// Rebuilds the font files in this folder from Debian's fonts-pc, with otf2bdf:
//   deno run -A roms/fonts/extract.ts [FOLDER_OF_TTF_FILES]
// Each cpN.bin holds 256 glyphs of 8x8, then of 8x14, then of 8x16, a byte for each row.
import iconv from "iconv-lite";

const CODE_PAGES = [437, 737, 775, 850, 852, 855, 857, 858, 860, 861, 862, 863, 865, 866, 869];
const FACES = [
  { file: "Px_IBM_CGA.ttf", pointSize: 8, height: 8 },
  { file: "Px_IBM_EGA8.ttf", pointSize: 16, height: 14 },
  { file: "Px_IBM_VGA8.ttf", pointSize: 16, height: 16 },
];
const CONTROL_PICTURES = " ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼";
const GLYPH = /ENCODING (\d+)\n[^]*?BBX (\S+) (\S+) (\S+) (\S+)\nBITMAP\n([^]*?)ENDCHAR/g;

function rasterize(path: string, pointSize: number, height: number): Map<string, Uint8Array> {
  const args = ["-n", "-r", "72", "-p", String(pointSize), path];
  const bdf = new TextDecoder().decode(new Deno.Command("otf2bdf", { args }).outputSync().stdout);
  const ascent = /FONT_ASCENT (\d+)/.exec(bdf)?.[1];
  if (!ascent) throw new Error(`otf2bdf cannot read ${path}`);
  const glyphs = new Map<string, Uint8Array>();
  for (const [, code, , rows, left, bottom, bitmap] of bdf.matchAll(GLYPH)) {
    const glyph = new Uint8Array(height);
    const top = Number(ascent) - Number(bottom) - Number(rows);
    bitmap.match(/\w+/g)?.forEach((row, y) => glyph[top + y] = parseInt(row, 16) >> Number(left));
    glyphs.set(String.fromCodePoint(Number(code)), glyph);
  }
  return glyphs;
}

const folder = Deno.args[0] ?? "/usr/share/fonts/pc";
const faces = FACES.map(({ file, pointSize, height }) => rasterize(`${folder}/${file}`, pointSize, height));
for (const page of CODE_PAGES) {
  const decoded = iconv.decode(Uint8Array.from({ length: 256 }, (_, byte) => byte), `cp${page}`);
  const characters = [...CONTROL_PICTURES + decoded.slice(32, 127) + "⌂" + decoded.slice(128)];
  const bytes = faces.flatMap((face) => characters.flatMap((c) => [...face.get(c) ?? face.get(" ")!]));
  Deno.writeFileSync(new URL(`cp${page}.bin`, import.meta.url), new Uint8Array(bytes));
}
