import type { Paper } from "../paper/paper.ts";
import { INCH, type PaperSize } from "../paper/sizes.ts";
import { Font } from "./font.ts";

const DEFAULT_MARGIN = INCH / 2;
/** From the paper's edge to that of the logical page. */
const SIDE = { portrait: INCH / 4, landscape: INCH / 5 } as const;
/** The first baseline is this part of a line below the top margin. */
export const FIRST_BASELINE = 0.75;
const ROUNDING = 0.01;

/** All that `ESC E` takes back, and that a macro's call leaves as it was. */
export class Settings {
  landscape = false;
  /** Registration: moves everything on the paper. */
  offset = { x: 0, y: 0 };
  lineHeight = INCH / 6;
  /** Left out: the font's own. */
  columnWidth?: number;
  leftMargin = 0;
  rightMargin = Infinity;
  topMargin = DEFAULT_MARGIN;
  /** Left out: down to the default margin. */
  textLength?: number;
  skipsPerforation = true;
  wraps = false;
  returnFeeds = false;
  feedReturns = false;
  underline = false;
  fonts = [new Font(), new Font()];
  /** 0 for the primary font, 1 for the secondary. */
  shift = 0;
  unit = INCH / 300;
  rule = { width: 0, height: 0, shade: 0 };

  constructor(public size: PaperSize) {}

  copy(): Settings {
    const fonts = this.fonts.map((font) => Object.assign(new Font(), font));
    return Object.assign(new Settings(this.size), this, {
      fonts,
      offset: { ...this.offset },
      rule: { ...this.rule },
    });
  }
}

/** The cursor on a PCL page. `x` counts from the logical page's edge, and `y` is the baseline's. */
export class Sheet {
  x = 0;
  /** Undefined at the top of a page, where it still follows the margin and the line's height. */
  #y?: number;
  #lastWidth = 0;
  paper!: Paper;

  constructor(public settings: Settings, readonly beforeEject: () => void) {}

  get y(): number {
    return this.#y ?? this.settings.topMargin + FIRST_BASELINE * this.settings.lineHeight;
  }

  set y(y: number) {
    this.#y = Math.max(0, Math.min(y, this.#extent.height));
  }

  get font(): Font {
    return this.settings.fonts[this.settings.shift];
  }

  get columnWidth(): number {
    const { font } = this;
    return this.settings.columnWidth ?? (font.proportional ? this.paper.measure(" ", font.face) : font.pitch);
  }

  /** The cursor on the paper. */
  get point(): { x: number; y: number } {
    const { offset } = this.settings;
    return { x: this.#side + offset.x + this.x, y: offset.y + this.y };
  }

  get #side(): number {
    return this.settings.landscape ? SIDE.landscape : SIDE.portrait;
  }

  get #extent(): { width: number; height: number } {
    const { size: { width, height }, landscape } = this.settings;
    return landscape ? { width: height, height: width } : { width, height };
  }

  moveTo(x: number): void {
    this.x = Math.max(0, Math.min(x, this.#extent.width - 2 * this.#side));
  }

  strike(text: string): void {
    const { font, settings, paper } = this, { face } = font;
    const advance = font.proportional && text !== " " ? paper.measure(text, face) : this.columnWidth;
    const right = Math.min(settings.rightMargin, this.#extent.width - 2 * this.#side);
    if (settings.wraps && this.x + advance > right + ROUNDING) {
      this.x = settings.leftMargin;
      this.feed(settings.lineHeight);
    }
    this.#y = this.y;
    const width = font.proportional ? advance : Math.min(font.pitch, advance || font.pitch);
    paper.strike({ ...this.point, width, text, face });
    if (settings.underline) paper.underline({ ...this.point, width: advance, text, face });
    this.x += this.#lastWidth = advance;
  }

  backspace(): void {
    this.x = Math.max(0, this.x - (this.font.proportional ? this.#lastWidth : this.columnWidth));
  }

  tab(): void {
    const every = 8 * this.columnWidth, { leftMargin } = this.settings;
    if (every > 0) this.x = leftMargin + Math.ceil((this.x - leftMargin + ROUNDING) / every) * every;
  }

  feed(distance: number): void {
    const { topMargin, textLength, skipsPerforation } = this.settings, { height } = this.#extent;
    const textEnd = textLength === undefined ? height - DEFAULT_MARGIN : topMargin + textLength;
    if (this.y + distance <= Math.min(skipsPerforation ? textEnd : height, height) + ROUNDING) {
      this.y += distance;
    } else this.eject();
  }

  eject(): void {
    if (!this.paper.isBlank) this.beforeEject();
    this.paper.eject({ ...this.#extent, isFanfold: false });
    this.#y = undefined;
  }

  /** A new size or orientation starts a page, with the default margins. */
  reformat(change: Partial<Pick<Settings, "size" | "landscape">>): void {
    this.eject();
    const margins = {
      leftMargin: 0,
      rightMargin: Infinity,
      topMargin: DEFAULT_MARGIN,
      textLength: undefined,
    };
    Object.assign(this.settings, change, margins);
    this.x = 0;
  }
}
