const KEY_PART = /"((?:[^"\\]|\\.)*)"|'([^']*)'|([\w-]+)/g;
const HEADER = /^\s*\[\[?((?:"[^"]*"|'[^']*'|[^\]"',])+)\]\]?\s*(#.*)?$/;
const KEY = /^\s*((?:"[^"]*"|'[^']*'|[\w\s.-])+)=/;

function partsOf(dotted: string): string[] {
  return [...dotted.matchAll(KEY_PART)].map(([, basic, literal, bare]) => basic ?? literal ?? bare);
}

/** The number of the line of a valid TOML text that sets a key, or that comes closest. The parser does not say. */
export function lineOfKey(source: string, keys: readonly string[]): number {
  let best = { line: 1, matched: 0 };
  let section: string[] = [];
  let inLongString = false;
  source.split("\n").forEach((text, index) => {
    const skipped = inLongString;
    if ((text.replace(/^\s*#.*/, "").match(/"""|'''/g)?.length ?? 0) % 2 === 1) inLongString = !inLongString;
    if (skipped) return;
    const header = HEADER.exec(text);
    if (header) section = partsOf(header[1]);
    const path = header ? section : [...section, ...partsOf(KEY.exec(text)?.[1] ?? "")];
    const matched = Math.min(path.length, keys.length);
    if (matched > best.matched && keys.slice(0, matched).every((key, at) => key === path[at])) {
      best = { line: index + 1, matched };
    }
  });
  return best.line;
}
