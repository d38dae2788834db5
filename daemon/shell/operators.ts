/** cmd.exe's `||`, `&&` and `2>`. DOS 6 gives most such lines another meaning, which they keep. */
import { tokenize } from "./syntax.ts";
import { trimBlanks } from "./text.ts";

/** These decide for themselves what their redirections, pipes and operators belong to. */
export const COMPOUND = /^(?:(?:if|for)[ \t,;=]|rem[ \t,;=]+[^ \t>])/i;

const OPERATOR = /\|\||&&|(?<=[ \t])[12]>|>&[12]/;

export interface Link {
  /** What joins it to the command before. */
  operator?: "&&" | "||";
  command: string;
}

/** The line with its quoted parts blanked out. An unpaired quote protects nothing. */
function outsideQuotes(line: string): string {
  return line.replace(/"[^"]*"/g, (quoted) => "_".repeat(quoted.length));
}

/**
 * Whether DOS 6 would refuse the line: for `||`, or for an operator that would be one name too many for an
 * internal command that takes `maxNames`.
 */
export function failsInDos6(line: string, maxNames: number | undefined): boolean {
  const text = outsideQuotes(line), first = OPERATOR.exec(text);
  if (!first || text.includes("||")) return first !== null;
  if (maxNames === undefined || text.slice(0, first.index).includes("|") || first[0][0] === ">") return false;
  const operands = text.slice(0, first.index).replace(/^[a-z]+|[<>]+[ \t]*[^ \t<>]*|\+[ \t]*[^ \t+]*/gi, "");
  return tokenize(operands).filter(({ kind }) => kind === "name").length >= maxNames;
}

/** An operator that DOS will take for an argument or a file name, where nobody would mean that. */
export function misreadOperator(line: string): string | undefined {
  const isText = /^(echo|set|prompt)\b/i.test(line);
  return (isText ? /2?>&[12]/ : /2?>&[12]|(?<=[ \t])(&&|2>+ ?nul)(?=$|[ \t])/i).exec(outsideQuotes(line))
    ?.[0];
}

/** Splits at `&&` and `||`. As in cmd.exe, an IF, FOR or REM takes all that follows it. */
export function splitChain(line: string): Link[] {
  const links: Link[] = [];
  let start = 0, operator: Link["operator"];
  for (const match of outsideQuotes(line).matchAll(/&&|\|\|/g)) {
    const command = trimBlanks(line.slice(start, match.index));
    if (COMPOUND.test(command)) break;
    links.push({ operator, command });
    [start, operator] = [match.index + match[0].length, match[0] as Link["operator"]];
  }
  return [...links, { operator, command: start === 0 ? line : trimBlanks(line.slice(start)) }];
}
