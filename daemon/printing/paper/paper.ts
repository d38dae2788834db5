import { Lettering } from "./lettering.ts";
import type { Bitmap, Face, Page, Rule, Text } from "./marks.ts";

/** What a job may ask of the daemon's memory. One that asks for more is kept as it is. */
const Limit = { PAGES: 5000, MARKS_ON_PAGE: 200_000, BYTES: 128 << 20 } as const;
const BYTES_PER_MARK = 100;
/** As fractions of the type's size: where the underscore of the fixed font lies. */
const Underline = { DEPTH: 0.19, THICKNESS: 0.05 } as const;

/** The sheets of one job. Blank ones are left out. */
export class Paper {
  readonly pages: Page[] = [];
  #lettering = this.#newLettering();
  #rules: Rule[] = [];
  #bitmaps: Bitmap[] = [];
  #bytes = 0;

  /** `measure` gives the width of a character in a proportional face. */
  constructor(readonly measure: (character: string, face: Face) => number, readonly onPage: () => void) {}

  get isBlank(): boolean {
    return this.#lettering.count + this.#rules.length + this.#bitmaps.length === 0;
  }

  /** Prints one character. */
  strike(letter: Text): void {
    if (letter.width > 0 && letter.text.trim() !== "") this.#lettering.strike(letter);
    this.#spend(0);
  }

  underline({ x, y, width, face: { size } }: Text): void {
    this.fill({ x, y: y + size * Underline.DEPTH, width, height: size * Underline.THICKNESS, ink: 1 });
  }

  fill(rule: Rule): void {
    const last = this.#rules.at(-1);
    const continues = last?.y === rule.y && last.height === rule.height && last.ink === rule.ink &&
      Math.abs(last.x + last.width - rule.x) < 0.01;
    if (continues) last.width += rule.width;
    else if (rule.width > 0 && rule.height > 0) {
      this.#rules.push(rule);
      this.#spend(BYTES_PER_MARK);
    }
  }

  draw(bitmap: Bitmap): void {
    this.#spend(BYTES_PER_MARK + bitmap.bits.length);
    if (bitmap.width > 0 && bitmap.height > 0 && bitmap.bits.some((byte) => byte !== 0)) {
      this.#bitmaps.push(bitmap);
    }
  }

  eject(sheet: Pick<Page, "width" | "height" | "isFanfold">): void {
    if (this.isBlank) return;
    const texts = this.#lettering.runs();
    this.pages.push({ ...sheet, texts, rules: this.#rules, bitmaps: this.#bitmaps });
    [this.#lettering, this.#rules, this.#bitmaps] = [this.#newLettering(), [], []];
    this.#spend(texts.length * BYTES_PER_MARK);
    this.onPage();
  }

  #newLettering(): Lettering {
    return new Lettering((letter) => this.underline(letter));
  }

  #spend(bytes: number): void {
    if (this.pages.length > Limit.PAGES) throw new Error(`it has more than ${Limit.PAGES} pages`);
    if ((this.#bytes += bytes) > Limit.BYTES || this.#lettering.count > Limit.MARKS_ON_PAGE) {
      throw new Error("there is too much on its pages");
    }
  }
}
