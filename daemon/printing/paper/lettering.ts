import type { Face, Text } from "./marks.ts";

/** Two strikes this close, in points, are on one spot: drivers shift the second a little for bold. */
const SPOT = 1.5;
const SPOTS_PER_ROW = 1 << 20;
const NEIGHBOURS = [0, -1, 1].flatMap((row) => [0, -1, 1].map((column) => row * SPOTS_PER_ROW + column));
const EXACT = 0.01;
/** A layout engine would turn a run of these round, but a program has put them in order already. */
const RIGHT_TO_LEFT = /[\u0590-\u06ff\ufb1d-\ufeff]/;

/** The combining accent that each character stands for when it is struck over a letter. */
const ACCENTS: Record<string, string> = {
  ...{ "`": "\u0300", "'": "\u0301", "´": "\u0301", "^": "\u0302" },
  ...{ "~": "\u0303", '"': "\u0308", "¨": "\u0308", ",": "\u0327" },
};

/** The one character that two make on the same spot, if there is one. */
function accented(first: string, second: string): string | undefined {
  const joined = (second in ACCENTS ? first + ACCENTS[second] : second + (ACCENTS[first] ?? first))
    .normalize();
  return joined.length === 1 ? joined : undefined;
}

function isSameFace(a: Face, b: Face): boolean {
  return a.family === b.family && a.size === b.size && a.bold === b.bold && a.italic === b.italic;
}

/** The characters of one page. Overstriking becomes bold, underline and accents, so that each word is there once. */
export class Lettering {
  readonly #letters: Text[] = [];
  readonly #bySpot = new Map<number, Text>();

  constructor(readonly underline: (letter: Text) => void) {}

  get count(): number {
    return this.#letters.length;
  }

  strike(letter: Text): void {
    const spot = Math.round(letter.y / SPOT) * SPOTS_PER_ROW + Math.round(letter.x / SPOT);
    const earlier = this.#letterNear(spot, letter);
    const joined = earlier && accented(earlier.text, letter.text);
    if (joined) earlier.text = joined;
    else if (earlier?.text === letter.text) earlier.face = { ...earlier.face, bold: true };
    else if (earlier && (letter.text === "_" || earlier.text === "_")) {
      this.underline(letter);
      if (earlier.text === "_") Object.assign(earlier, letter);
    } else {
      this.#letters.push(letter);
      this.#bySpot.set(spot, letter);
    }
  }

  /** In the order of reading, with neighbours joined. */
  runs(): Text[] {
    const runs: Text[] = [];
    let previous: Text | undefined;
    for (const letter of this.#letters.sort((a, b) => a.y - b.y || a.x - b.x)) {
      const blanks = previous && this.#blanksBetween(previous, letter), run = runs[runs.length - 1];
      if (blanks === undefined) runs.push({ ...letter });
      else {
        run.text += " ".repeat(blanks) + letter.text;
        run.width = letter.x + letter.width - run.x;
      }
      previous = letter;
    }
    return runs;
  }

  #letterNear(spot: number, { x, y, width }: Text): Text | undefined {
    for (const offset of NEIGHBOURS) {
      const other = this.#bySpot.get(spot + offset);
      if (other && Math.abs(other.x - x) < Math.min(SPOT, width / 2) && Math.abs(other.y - y) < SPOT) {
        return other;
      }
    }
  }

  /** Undefined if the two cannot be in one run. */
  #blanksBetween(left: Text, right: Text): number | undefined {
    if (left.y !== right.y || !isSameFace(left.face, right.face)) return undefined;
    if (RIGHT_TO_LEFT.test(left.text) || RIGHT_TO_LEFT.test(right.text)) return undefined;
    const gap = right.x - left.x - left.width;
    if (left.face.family !== "mono") return Math.abs(gap) < EXACT ? 0 : undefined;
    const blanks = Math.round(gap / left.width), isOnGrid = Math.abs(gap - blanks * left.width) < EXACT;
    return isOnGrid && Math.abs(left.width - right.width) < EXACT && (blanks === 0 || blanks === 1)
      ? blanks
      : undefined;
  }
}
