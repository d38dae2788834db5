/** FC's comparison of lines. */
import type { Shell } from "../shell.ts";
import { trimBlanks } from "../text.ts";
import { capitalizer, collectLines, expandTabs, printLines } from "./text_lines.ts";

export interface TextOptions {
  switches: Set<string>;
  /** How many lines of each file are searched for the end of a difference. */
  window: number;
  /** How many equal lines in a row end one. */
  resync: number;
}

interface Line {
  number: number;
  text: string;
  /** What is compared. */
  key: string;
}

function readFile(shell: Shell, handle: number, { switches }: TextOptions): Line[] {
  const capitalize = switches.has("C") ? capitalizer(shell) : undefined;
  return collectLines(shell, handle).flatMap((raw, index) => {
    const text = switches.has("T") ? raw : expandTabs(raw);
    const key = switches.has("W") ? trimBlanks(text).replace(/[ \t]+/g, " ") : text;
    return switches.has("W") && key === "" ? [] : { number: index + 1, text, key: capitalize?.(key) ?? key };
  });
}

/** The nearest two indexes from which the files agree again. */
function findResync(shell: Shell, [a, b]: Line[][], [i, j]: number[], { window, resync }: TextOptions) {
  const agree = (x: number, y: number) => {
    const count = Math.min(resync, a.length - x, b.length - y);
    return count > 0 && a.slice(x, x + count).every(({ key }, n) => key === b[y + n].key);
  };
  for (let far = 1; far < Math.min(window, Math.max(a.length - i, b.length - j)); far++) {
    for (let near = 0; near <= far; near++) {
      if (agree(i + far, j + near)) return [i + far, j + near];
      if (agree(i + near, j + far)) return [i + near, j + far];
    }
    shell.checkBreak();
  }
}

function describe(lines: Line[], { switches }: TextOptions): string[] {
  const shown = lines.map(({ number, text }) =>
    switches.has("N") ? `${String(number).padStart(5)}:  ${text}` : text
  );
  return switches.has("A") && shown.length > 3 ? [shown[0], "...", shown.at(-1)!] : shown;
}

/** Prints each difference with an equal line on either side. Returns whether there is none. */
export function compareAsText(
  shell: Shell,
  paths: readonly string[],
  handles: number[],
  options: TextOptions,
): boolean {
  const files = handles.map((handle) => readFile(shell, handle, options)), [a, b] = files;
  for (let i = 0, j = 0, isSame = true;; isSame = false) {
    while (i < a.length && a[i].key === b[j]?.key) [i, j] = [i + 1, j + 1];
    if (i === a.length && j === b.length) return isSame;
    const starts = [i, j], ends = findResync(shell, files, starts, options);
    const hasEnded = i === a.length || j === b.length;
    const givesUp = !ends && !hasEnded && Math.max(a.length - i, b.length - j) >= options.window;
    if (givesUp) shell.print("Resync failed.  Files are too different");
    const sides = files.flatMap((lines, side) => {
      const from = hasEnded ? starts[side] : Math.max(starts[side] - 1, 0);
      const to = ends ? ends[side] + 1 : givesUp ? from + options.window : lines.length;
      return [`***** ${paths[side]}`, ...describe(lines.slice(from, to), options)];
    });
    printLines(shell, [...sides, "*****", ""]);
    if (!ends) return false;
    [i, j] = ends;
  }
}
