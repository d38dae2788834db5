import { type Figure, times } from "./bench.ts";

const WIDTH = 720, LABELS = 210, ROW = 24, TOP = 44, MARGIN = 60;

/** A bar for each figure that has a speed-up, as SVG. */
export function chart(figures: readonly Figure[]): string {
  const bars = figures.flatMap(({ work, speedUp }) => speedUp ? [{ work, speedUp }] : []);
  const scale = (WIDTH - LABELS - MARGIN) / Math.max(1, ...bars.map((bar) => bar.speedUp));
  const height = TOP + bars.length * ROW + 12, even = (LABELS + scale).toFixed(1);
  const rows = bars.map(({ work, speedUp }, index) => {
    const y = TOP + index * ROW, length = Math.round(speedUp * scale);
    return `<text x="${LABELS - 8}" y="${y + 14}" text-anchor="end">${work}</text>` +
      `<rect x="${LABELS}" y="${y}" width="${length}" height="18" fill="#2f6fb0"/>` +
      `<text x="${LABELS + length + 6}" y="${y + 14}">${times(speedUp)}</text>`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="13">`,
    `<rect width="${WIDTH}" height="${height}" fill="white"/>`,
    `<text x="12" y="22" font-weight="bold">dosd's speed against the fastest other emulator measured (the line is 1x)</text>`,
    ...rows,
    `<path d="M${even} ${TOP - 6}V${height - 10}" stroke="#c33"/>`,
    "</svg>\n",
  ].join("\n");
}
