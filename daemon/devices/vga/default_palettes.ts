/** What the BIOS loads into the DAC. Components run from 0 to 63. */

export type Rgb = readonly [red: number, green: number, blue: number];
export type Palette = (index: number) => Rgb;

const BLACK: Rgb = [0, 0, 0];
const GREYS = [0, 5, 8, 11, 14, 17, 20, 24, 28, 32, 36, 40, 45, 50, 56, 63];
/** Nine colour wheels: three brightnesses by three saturations. */
const WHEEL_LEVELS = [
  [0, 16, 31, 47, 63],
  [31, 39, 47, 55, 63],
  [45, 49, 54, 58, 63],
  [0, 7, 14, 21, 28],
  [14, 17, 21, 24, 28],
  [20, 22, 24, 26, 28],
  [0, 4, 8, 12, 16],
  [8, 10, 12, 14, 16],
  [11, 12, 13, 15, 16],
];

function irgb(colour: number): Rgb {
  const level = (bit: number) => (colour & bit ? 42 : 0) + (colour & 8 ? 21 : 0);
  return [level(4), colour === 6 ? 21 : level(2), level(1)];
}

/** For modes of 200 lines, where bit 4 is the intensity. */
export const cgaPalette: Palette = (index) => index < 64 ? irgb((index & 7) | ((index >> 1) & 8)) : BLACK;

export const egaPalette: Palette = (index) => {
  const level = (bit: number) => (index & bit ? 42 : 0) + (index & (bit << 3) ? 21 : 0);
  return index < 64 ? [level(4), level(2), level(1)] : BLACK;
};

export const monochromePalette: Palette = (index) => {
  const level = index < 64 && index & 8 ? (index & 16 ? 63 : 42) : 0;
  return [level, level, level];
};

export const vgaPalette: Palette = (index) => {
  if (index < 16) return irgb(index);
  if (index < 32) return [GREYS[index - 16], GREYS[index - 16], GREYS[index - 16]];
  const levels = WHEEL_LEVELS[Math.floor((index - 32) / 24)];
  if (!levels) return BLACK;
  // Round the wheel, a component rises for 4 steps, stays for 8, falls for 4 and rests for 8.
  const level = (lead: number) => {
    const step = (index - 32 + lead) % 24;
    return levels[Math.max(0, Math.min(step, 4, 16 - step))];
  };
  return [level(0), level(16), level(8)];
};

export function toGrey([red, green, blue]: Rgb): Rgb {
  const level = Math.round(red * 0.3 + green * 0.59 + blue * 0.11);
  return [level, level, level];
}
