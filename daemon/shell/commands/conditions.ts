/** IF. */
import { Attribute } from "../../dos/structures.ts";
import { isDeviceEntry } from "../directories.ts";
import { hasWildcards, splitPath } from "../paths.ts";
import { asStored, matching } from "../patterns.ts";
import type { Command, Shell } from "../shell.ts";
import { skipSeparators, syntaxError, takeWord, unquote } from "../syntax.ts";
import { upper } from "../text.ts";

/** Whether a condition holds, and the command after it. */
type Verdict = [holds: boolean, command: string];

const ANY_FILE = Attribute.HIDDEN | Attribute.SYSTEM;
/** DOS knows no quotes, and passes over whatever stands between the first word and the signs. */
const UNQUOTED_COMPARISON = /^[ \t,;=]*([^ \t,;=]+)[^=]*==[ \t,;=]*([^ \t,;=]+)(.*)/s;

function exists({ directories }: Shell, typed: string): boolean {
  const path = asStored(directories, typed), [directory, name] = splitPath(path);
  if (hasWildcards(name)) return matching(directories, path, ANY_FILE).length > 0;
  // As in DOS, a directory does not count: that is what DIR\NUL is for.
  if (directories.isFile(path)) return true;
  return directories.list(name, 0, 1).some(isDeviceEntry) && directories.isDirectory(directory);
}

/** DOS takes any character for a digit, and keeps one byte: batch files test for 17 with "A". */
function errorlevelOf(word: string): number {
  return [...word].reduce((value, digit) => (value * 10 + digit.charCodeAt(0) - "0".charCodeAt(0)) & 0xff, 0);
}

/** `"%1"` is one operand also where the parameter brings quotes of its own. */
function takeOperand(text: string): [word: string, rest: string] {
  const twiceQuoted = /^[ \t=]*(""[^" \t=][^"]*"")(?=[ \t=])/.exec(text);
  return twiceQuoted ? [twiceQuoted[1], text.slice(twiceQuoted[0].length)] : takeWord(text);
}

function evaluate(shell: Shell, text: string, equal: (a: string, b: string) => boolean): Verdict | undefined {
  const [first, afterFirst] = takeOperand(text);
  const [second, command] = takeOperand(afterFirst);
  const compares = /^[ \t]*==/.test(afterFirst);
  if (upper(first) === "ERRORLEVEL" && (!compares || /^\d+$/.test(second))) {
    return [shell.errorlevel >= errorlevelOf(second), command];
  }
  if (compares && skipSeparators(command) !== "") return [equal(first, second), command];
  if (upper(first) === "EXIST") return [exists(shell, unquote(second)), command];
  const unquoted = UNQUOTED_COMPARISON.exec(text);
  return unquoted ? [equal(unquoted[1], unquoted[2]), unquoted[3]] : undefined;
}

function withoutLastBlanks(operand: string): string {
  return operand.replace(/(?<=[^" \t])[ \t]+"$/, '"');
}

/** SET keeps the blanks at the end of its line, where nobody sees them. */
function isSame(shell: Shell, a: string, b: string): boolean {
  if (a !== b && withoutLastBlanks(a) === withoutLastBlanks(b)) {
    shell.warn(`IF ${a}==${b}`, "they differ only in blanks at the end; does a SET line end in blanks?");
  }
  return a === b;
}

export const ifCommand: Command = (shell, tail, run) => {
  let text = tail, negated = false, ignoreCase = false;
  for (let prefix; (prefix = /^[ \t,;=]*(not|\/i)(?![ \t]*==)[ \t,;=]+/i.exec(text));) {
    if (prefix[1][0] === "/") ignoreCase = true;
    else negated = !negated;
    text = text.slice(prefix[0].length);
  }
  const equal = (a: string, b: string) =>
    ignoreCase ? isSame(shell, upper(a), upper(b)) : isSame(shell, a, b);
  const [holds, command = ""] = evaluate(shell, text, equal) ?? [];
  if (skipSeparators(command) === "") throw syntaxError(`IF${tail}`);
  if (holds !== negated) run.line(command);
};
