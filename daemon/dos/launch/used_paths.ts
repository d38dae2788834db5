/** Tells which words of a command line a program has taken for the names of files. */
import { attempt } from "../errors.ts";
import { fold, hasWildcards } from "../files/names.ts";
import type { ParsedPath } from "../files/paths.ts";
import type { Kernel } from "../kernel.ts";

export interface Use {
  readonly isUsed: boolean;
}

interface Watch {
  readonly path: ParsedPath;
  isUsed: boolean;
}

const STEM_LENGTH = 8;

function stem(name: string): string {
  return name.split(".")[0].slice(0, STEM_LENGTH);
}

/** A tool may add or change the extension, look into a directory, or expand a pattern its own way. */
function serves(used: ParsedPath, { drive, names }: ParsedPath): boolean {
  return used.drive === drive && used.names.length >= names.length && names.every((name, depth) => {
    const other = fold(used.names[depth]);
    return name === other ||
      (depth === names.length - 1 && (hasWildcards(name) || stem(name) === stem(other)));
  });
}

export class UsedPaths {
  #waiting: Watch[] = [];

  constructor(private readonly kernel: Kernel) {}

  /** `word` is a DOS string. Undefined if it cannot be a path. */
  watch(word: string): Use | undefined {
    const { paths } = this.kernel, parsed = this.unnoticed(() => attempt(() => paths.parse(word)));
    if (!parsed) return undefined;
    const watch = { path: { drive: parsed.drive, names: parsed.names.map(fold) }, isUsed: false };
    this.#waiting.push(watch);
    paths.onPath = this.#notice;
    return watch;
  }

  /** Runs dosd's own look at a path, which is not the program's. */
  unnoticed<T>(action: () => T): T {
    const { paths } = this.kernel, listener = paths.onPath;
    paths.onPath = undefined;
    try {
      return action();
    } finally {
      paths.onPath = listener;
    }
  }

  readonly #notice = (used: ParsedPath): void => {
    this.#waiting = this.#waiting.filter((watch) => !(watch.isUsed = serves(used, watch.path)));
    if (this.#waiting.length === 0) this.kernel.paths.onPath = undefined;
  };
}
