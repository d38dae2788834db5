/**
 * DOS text on its way back to the host. A line that a program has read with stand-ins gets its own
 * characters again, in whatever file it is written.
 */
import type { CodePage } from "../../../console/codepage.ts";
import { hasNoByte, type HostText, NOT_ASCII, STAND_IN } from "./host_text.ts";

/** So many characters at its ends, and half of it, must be left of a line for it to be known after an edit. */
const LEAST_LIKENESS = 6;
const MAX_COMPARISONS = 1_000_000;

/** A line as DOS saw it, and as the host had it. */
interface Line {
  readonly dos: string;
  readonly unicode: string;
  readonly source: HostText;
}

export interface Restored {
  /** With CR LF line ends. */
  readonly unicode: string;
  /** A stand-in that could not be told from a question mark, where a character of `replaced` is gone. */
  readonly loss?: { readonly line: number; readonly character: string };
}

function mayDiffer(line: string): boolean {
  return line.includes(STAND_IN) || line.search(NOT_ASCII) >= 0;
}

function linesOf(source: HostText): Line[] {
  const unicode = source.unicode.split("\r\n");
  return source.dos.split("\r\n").flatMap((dos, i) =>
    mayDiffer(dos) ? [{ dos, unicode: unicode[i], source }] : []
  );
}

/** How many characters two lines share at their starts and at their ends. */
function sharedEnds(a: string, b: string): [number, number] {
  const most = Math.min(a.length, b.length);
  let start = 0, end = 0;
  while (start < most && a[start] === b[start]) start++;
  while (start + end < most && a[a.length - 1 - end] === b[b.length - 1 - end]) end++;
  return [start, end];
}

class Restoration {
  readonly #dos: string[];
  readonly #unicode: string[];
  /** The lines that were read with stand-ins and have not been met again. */
  readonly #missing = new Set<Line>();
  /** The numbers of the written lines whose question marks nothing accounts for. */
  readonly #doubtful = new Set<number>();

  /** Those of lines that there are more of than before: copies, or other lines that an edit has made equal. */
  readonly #multiplied: number[] = [];

  constructor(dos: string, private readonly page: CodePage) {
    this.#dos = dos.split("\r\n");
    this.#unicode = this.#dos.map((line) => page.toUnicode(line));
  }

  /** Lines that DOS cannot tell apart are taken in their order, if there are still as many. */
  restoreUnchanged(read: readonly Line[]): void {
    const originals = Map.groupBy(read, (line) => line.dos);
    for (const line of read) if (this.#lacking(line.unicode)) this.#missing.add(line);
    const candidates = [...this.#dos.keys()].filter((number) => mayDiffer(this.#dos[number]));
    for (const [dos, numbers] of Map.groupBy(candidates, (number) => this.#dos[number])) {
      const lines = originals.get(dos) ?? [];
      const areAlike = lines.length > 0 && lines.every((line) => line.unicode === lines[0].unicode);
      if (areAlike || lines.length === numbers.length) {
        numbers.forEach((number, i) => this.#unicode[number] = lines[areAlike ? 0 : i].unicode);
        for (const line of lines.slice(-numbers.length)) this.#missing.delete(line);
        if (numbers.length > lines.length && dos.includes(STAND_IN)) this.#multiplied.push(numbers[0]);
      } else if (dos.includes(STAND_IN)) numbers.forEach((number) => this.#doubtful.add(number));
    }
  }

  restoreEdited(): void {
    if (this.#missing.size * this.#doubtful.size > MAX_COMPARISONS) return;
    for (const number of this.#doubtful) {
      const line = this.#likest(this.#dos[number]);
      if (!line) continue;
      const [start, end] = sharedEnds(line.dos, this.#dos[number]), old = [...line.unicode.normalize()];
      const edited = this.#dos[number].slice(start, this.#dos[number].length - end);
      const gone = old.slice(start, old.length - end).join("");
      this.#unicode[number] = old.slice(0, start).join("") + this.page.toUnicode(edited) +
        old.slice(old.length - end).join("");
      this.#missing.delete(line);
      if (edited.includes(STAND_IN) && this.#lacking(gone)) this.#missing.add({ ...line, unicode: gone });
      else this.#doubtful.delete(number);
    }
  }

  result(replaced: HostText | undefined): Restored {
    const unicode = this.#unicode.join("\r\n");
    const missing = [...this.#missing].find((line) => line.source === replaced);
    const suspects = [...this.#doubtful, ...this.#multiplied];
    if (!missing || suspects.length === 0) return { unicode };
    const line = suspects.reduce((a, b) => Math.min(a, b)) + 1;
    return { unicode, loss: { line, character: this.#lacking(missing.unicode)! } };
  }

  /** The one missing line that this one is most like. */
  #likest(dos: string): Line | undefined {
    let best: Line | undefined, bestLikeness = 0;
    for (const line of this.#missing) {
      const [start, end] = sharedEnds(line.dos, dos), likeness = start + end;
      const isWhole = [...line.unicode.normalize()].length === line.dos.length;
      if (!isWhole || likeness < Math.max(LEAST_LIKENESS, line.dos.length / 2, bestLikeness)) continue;
      if (likeness > bestLikeness) best = line;
      else if (line.unicode !== best?.unicode) best = undefined;
      bestLikeness = likeness;
    }
    return best;
  }

  #lacking(text: string): string | undefined {
    return text.normalize().match(NOT_ASCII)?.find((character) => hasNoByte(this.page, character));
  }
}

/** `read` are the files that the command has read, in order; `replaced` is the one that this text replaces. */
export function restore(
  dos: string,
  page: CodePage,
  read: readonly HostText[],
  replaced: HostText | undefined,
): Restored {
  if (read.every((source) => source.isExact)) return { unicode: page.toUnicode(dos) };
  const restoration = new Restoration(dos, page);
  restoration.restoreUnchanged(read.flatMap(linesOf));
  restoration.restoreEdited();
  return restoration.result(replaced);
}
