import type { PictureSize } from "../../daemon/vdd/services/viewer.ts";

export interface Rectangle extends PictureSize {
  readonly x: number;
  readonly y: number;
}

const NARROWEST_WINDOW = 640;
const WIDEST_ENLARGEMENT = 1280;
const SHARE_OF_DESKTOP = 0.8;

/** A VGA monitor spreads every mode over its 4:3 tube. Only 1280x1024 is better known with square pixels. */
function aspectOf({ width, height }: PictureSize): number {
  return width === 1280 && height === 1024 ? 5 / 4 : 4 / 3;
}

/** The largest centred rectangle of the picture's aspect. */
export function fit(picture: PictureSize, area: PictureSize): Rectangle {
  const aspect = aspectOf(picture);
  const width = Math.min(area.width, Math.round(area.height * aspect));
  const height = Math.min(area.height, Math.round(area.width / aspect));
  return { x: (area.width - width) >> 1, y: (area.height - height) >> 1, width, height };
}

/** A whole multiple of the picture's width, so that columns of pixels are equally wide, if that fits. */
export function preferredWindowSize(picture: PictureSize, desktop: PictureSize): PictureSize {
  const widest = fit(picture, desktop).width;
  const roomy = Math.min(WIDEST_ENLARGEMENT, widest * SHARE_OF_DESKTOP);
  const scale = Math.max(Math.floor(roomy / picture.width), Math.ceil(NARROWEST_WINDOW / picture.width));
  const width = Math.min(picture.width * scale, widest);
  return { width, height: Math.round(width / aspectOf(picture)) };
}
