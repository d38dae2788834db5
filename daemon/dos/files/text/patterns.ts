/** The patterns of `--text-files`. */
import { hostNames } from "../../../host/path_names.ts";

const WILDCARD = /\*\*\/|\*\*|\[!?\]?[^\]]*\]|\{[^{}]*\}|[^]/gu;
const SIMPLE_WILDCARDS: Record<string, string> = { "**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]" };

function escaped(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
}

function translated(pattern: string): string {
  return pattern.replace(WILDCARD, (token) => {
    if (Object.hasOwn(SIMPLE_WILDCARDS, token)) return SIMPLE_WILDCARDS[token];
    if (token.length < 3) return escaped(token);
    const inside = token.slice(1, -1);
    if (token[0] === "{") return `(?:${inside.split(",").map(translated).join("|")})`;
    return inside[0] === "!" ? `[^/${escaped(inside.slice(1))}]` : `[${escaped(inside)}]`;
  });
}

/** A pattern without a slash is for a name in any directory; one with it is a path from `directory`. */
function expressionFor(pattern: string, directory: string): string {
  if (!pattern.includes("/")) return `.*/${translated(pattern)}`;
  const base = hostNames(directory), names = hostNames(pattern, directory);
  let shared = 0;
  while (shared < base.length && names[shared] === base[shared]) shared++;
  const fixed = names.slice(0, shared).map((name) => `/${name}`).join("");
  const rest = [...names.slice(shared), ...pattern.endsWith("/") ? ["**"] : []];
  return escaped(fixed) + translated(`/${rest.join("/")}`);
}

/** Matches absolute host paths, in any case. Throws a SyntaxError for a range that runs backwards. */
export function textFilePattern(patterns: readonly string[], directory: string): RegExp {
  // The option's list was cut at every comma, also at those between braces.
  const whole = patterns.join(",").normalize().match(/(?:\{[^{}]*\}|[^,])+/g) ?? [];
  const expressions = whole.map((pattern) => expressionFor(pattern, directory.normalize()));
  return new RegExp(`^(?:${expressions.join("|")})$`, "isu");
}
