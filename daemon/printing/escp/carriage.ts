import type { Paper } from "../paper/paper.ts";
import { INCH, type PaperSize } from "../paper/sizes.ts";
import type { TypeStyle } from "./type_style.ts";

const NARROW_CARRIAGE = 8 * INCH;
export const WIDE_CARRIAGE = 13.6 * INCH;
export const USUAL_FORM = 11 * INCH;
export const LONG_FORM = 12 * INCH;
/** From the print head's top pin to the baseline. */
const BASELINE = 8.5;
const ROUNDING = 0.01;
const CONDENSED_PROPORTIONAL = 0.6;

/** The settings for the line and the form, which `ESC @` takes back. */
export class Layout {
  lineSpacing = INCH / 6;
  leftMargin = 0;
  rightMargin = WIDE_CARRIAGE;
  topMargin = 0;
  /** Skipped at the end of each form. */
  bottomMargin = 0;
  /** Left out until the program sets it. */
  formLength?: number;
  /** From the left margin. Left out, there is one at every eighth column. */
  tabs?: number[];
  verticalTabs: number[] = [];
  /** What `ESC ( U` has set for moves. */
  unit?: number;
}

/** The print head and the paper under it, during one job. `x` and `y` are the top pin's on the form. */
export class Carriage {
  x: number;
  y = 0;

  constructor(
    readonly paper: Paper,
    readonly size: PaperSize,
    readonly defaultForm: number,
    readonly settings: { readonly layout: Layout; readonly style: TypeStyle },
  ) {
    this.x = settings.layout.leftMargin;
  }

  /** Where column 0 is on the page. */
  get left(): number {
    return (this.size.width - NARROW_CARRIAGE) / 2;
  }

  get #formLength(): number {
    return this.settings.layout.formLength ?? this.defaultForm;
  }

  strike(text: string, italic = false): void {
    const { style, layout } = this.settings, face = style.face(italic);
    const natural = style.proportional
      ? this.paper.measure(text, face) * (style.condensed ? CONDENSED_PROPORTIONAL : 1)
      : style.pitch;
    const width = natural * style.widthFactor, advance = width + style.extraSpace * style.widthFactor;
    if (this.x + width > layout.rightMargin + ROUNDING && this.x > layout.leftMargin) this.newLine();
    const y = this.y + BASELINE + (style.doubleHeight ? BASELINE : 0);
    const letter = { x: this.left + this.x, y: y + style.drop, width, text, face };
    this.paper.strike(letter);
    if (style.underline) this.paper.underline({ ...letter, y, width: advance });
    this.x += advance;
  }

  /** A move beyond a margin is ignored. */
  moveTo(x: number): void {
    const { leftMargin, rightMargin } = this.settings.layout;
    if (x >= leftMargin - ROUNDING && x <= rightMargin) this.x = x;
  }

  tab(): void {
    const { layout: { tabs, leftMargin }, style } = this.settings;
    const from = this.x - leftMargin + ROUNDING, every = 8 * style.pitch;
    const stop = tabs ? tabs.find((stop) => stop > from) : Math.ceil(from / every) * every;
    if (stop !== undefined) this.moveTo(leftMargin + stop);
  }

  returnHead(): void {
    this.x = this.settings.layout.leftMargin;
  }

  newLine(distance = this.settings.layout.lineSpacing): void {
    this.settings.style.wideLine = false;
    this.returnHead();
    this.feed(distance);
  }

  verticalTab(): void {
    const { verticalTabs } = this.settings.layout,
      stop = verticalTabs.find((stop) => stop > this.y + ROUNDING);
    if (stop === undefined && verticalTabs.length > 0) this.formFeed();
    else this.newLine(stop && stop - this.y);
  }

  feed(distance: number): void {
    const { bottomMargin, topMargin } = this.settings.layout;
    this.y = Math.max(0, this.y + distance);
    if (this.y < this.#formLength - bottomMargin - ROUNDING) return;
    const beyond = bottomMargin > 0 ? 0 : Math.max(0, this.y - this.#formLength) % this.#formLength;
    this.eject();
    this.y = Math.max(beyond, topMargin);
  }

  formFeed(): void {
    this.eject();
    this.newLine(this.settings.layout.topMargin);
  }

  /** A form of about the paper's length is put on that paper; labels and long forms get a size of their own. */
  eject(): void {
    const { width, height } = this.size, form = this.#formLength;
    const isUsual = form >= USUAL_FORM - INCH && form <= height;
    this.paper.eject({ width, height: isUsual ? height : Math.max(form, this.y), isFanfold: true });
    this.y = 0;
  }
}
