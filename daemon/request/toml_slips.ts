/** Values that are valid TOML, but hardly what their writer meant. */

const ESCAPES: Record<string, string> = {
  "\b": "b",
  "\t": "t",
  "\n": "n",
  "\f": "f",
  "\r": "r",
  "\x1b": "e",
};
/** ESC with a bracket starts an ANSI sequence, as in a prompt. */
// deno-lint-ignore no-control-regex
const CONTROL = /\x1b(?!\[)|[^\P{Cc}\x1b]/u;
export const QUOTE_ADVICE = "write DOS paths in single quotes";

/** In `"C:\tc\bin"` the backslashes make a tab and a backspace. */
export function escapeSlip(value: string, source: string): string | undefined {
  const control = CONTROL.exec(value)?.[0];
  if (control === undefined) return undefined;
  const escape = `\\${ESCAPES[control] ?? "x"}`;
  if (!source.includes(escape)) return undefined;
  return `${escape} in double quotes stands for a control character; ${QUOTE_ADVICE}`;
}

/** A number does not keep its spelling: `1.10` is 1.1, and `0x220` is 544. `line` is the one that sets it. */
export function numberSlip(value: number, line: string): string | undefined {
  if (line.split(/[\s=,{}[\]#]+/).includes(String(value))) return undefined;
  return `without quotes this is the number ${value}; put it in quotes to keep its spelling`;
}
