import type { Page } from "./marks.ts";
import { INCH } from "./sizes.ts";

const EDGE = INCH / 8;
const FANFOLD_TOP = INCH / 3;
/** How far letters reach below the baseline, as a fraction of their size. */
const DESCENT = 0.25;

/** How all the pages of a job are moved down and shrunk. */
export interface Fit {
  readonly top: number;
  readonly scale: number;
}

/** Text that a wide carriage would have taken, or a laser printer would have cut off, is shrunk to fit. */
export function fitOf(pages: readonly Page[]): Fit {
  let scale = 1, spare = Infinity;
  for (const { width, height, isFanfold, texts, bitmaps } of pages) {
    const fit = (right: number, bottom: number) => {
      if (right > width) scale = Math.min(scale, (width - EDGE) / right);
      spare = Math.min(spare, isFanfold ? height - bottom : 0);
    };
    for (const { x, y, width, face } of texts) fit(x + width, y + face.size * DESCENT);
    for (const { x, y, width, height } of isFanfold ? bitmaps : []) fit(x + width, y + height);
  }
  return { scale, top: spare === Infinity ? 0 : Math.max(0, Math.min(spare / 2, FANFOLD_TOP)) };
}
