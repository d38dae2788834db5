import { CommandError } from "./errors.ts";
import { upper } from "./text.ts";

export const MAX_LINE = 8191;

/** One command of a pipeline. */
export interface Stage {
  command: string;
  input?: string;
  output?: string;
  append?: boolean;
}

export function unquote(text: string): string {
  return text.replaceAll('"', "");
}

export function skipSeparators(text: string): string {
  return text.replace(/^[ \t,;=]+/, "");
}

/** Splits as batch parameters are split; quotes group, and are kept. */
export function splitWords(text: string): string[] {
  return text.match(/(?:"[^"]*"?|[^ \t,;="])+/g) ?? [];
}

/** The first word, and all that follows it. */
export function takeWord(text: string): [word: string, rest: string] {
  const [taken, word] = /^[ \t,;=]*((?:"[^"]*"?|[^ \t,;="])*)/.exec(text)!;
  return [word, text.slice(taken.length)];
}

/** Takes the pipes and redirections out of a line. An unpaired quote protects nothing. */
export function parsePipeline(line: string): Stage[] {
  let stage: Stage = { command: "" };
  const stages = [stage];
  const pieces = /(>>|[<>])[ \t]*((?:"[^"]*"|[^ \t,;=<>|])*)|"[^"]*"|[^<>|"]+|./gs;
  for (const [piece, operator, target] of line.matchAll(pieces)) {
    if (piece === "|") stages.push(stage = { command: "" });
    else if (operator === undefined) stage.command += piece;
    else if (unquote(target) === "") throw new CommandError(`Syntax error - no file name after ${operator}`);
    else if (operator === "<") stage.input = deviceName(unquote(target));
    else Object.assign(stage, { output: deviceName(unquote(target)), append: operator === ">>" });
  }
  if (stages.length > 1 && stages.some(({ command }) => skipSeparators(command) === "")) {
    throw new CommandError("Syntax error - no command beside |");
  }
  return stages;
}

/** `NUL:` means `NUL`. */
function deviceName(path: string): string {
  return path.replace(/^(\w{3,}):$/, "$1");
}

/** An argument of an internal command: a name without its quotes, a switch in capitals, or COPY's plus. */
export interface Token {
  kind: "name" | "switch" | "plus";
  text: string;
}

export function tokenize(tail: string, withPlus = false): Token[] {
  const pattern = withPlus
    ? /\+|\/[^ \t,;=/+"]*|(?:"[^"]*"?|[^ \t,;=/+"])+/g
    : /\/[^ \t,;=/"]*|(?:"[^"]*"?|[^ \t,;=/"])+/g;
  return (tail.match(pattern) ?? []).map((text): Token => {
    if (text[0] === "/") return { kind: "switch", text: upper(text.slice(1)) };
    return withPlus && text === "+"
      ? { kind: "plus", text }
      : { kind: "name", text: deviceName(unquote(text)) };
  });
}

export function invalidSwitch(name: string): CommandError {
  return new CommandError(`Invalid switch - /${name}`);
}

export function missingParameter(): CommandError {
  return new CommandError("Required parameter missing");
}

/** Checks that there are `least` to `most` names, and no switches but the `allowed`. */
export function parseArguments(tail: string, least: number, most: number, allowed: string[] = []) {
  const names: string[] = [], switches = new Set<string>();
  for (const { kind, text } of tokenize(tail)) {
    if (kind === "name") names.push(text);
    else if (allowed.includes(text)) switches.add(text);
    else throw invalidSwitch(text);
  }
  if (names.length < least) throw missingParameter();
  if (names.length > most) throw new CommandError(`Too many parameters - ${names[most]}`);
  return { names, switches };
}

export function checkLength(line: string): string {
  if (line.length > MAX_LINE) throw new CommandError(`Line too long (the limit is ${MAX_LINE} characters)`);
  return line;
}

type Lookup = (name: string) => string | undefined;

/** Replaces `%%`, `%0` to `%9`, `%*` and `%NAME%`. A lone percent sign is dropped. */
export function expandBatchLine(line: string, parameter: (name: string) => string, variable: Lookup): string {
  return checkLength(line.replace(/%(?:(%)|([\d*])|([^%]+)%)?/g, (_, percent, position, name) => {
    return percent ?? (position ? parameter(position) : name ? variable(name) ?? "" : "");
  }));
}

/** Outside a batch file only `%NAME%` is replaced. FOR and HOST have other uses for an unknown name. */
export function expandTypedLine(line: string, variable: Lookup): string {
  const keepsUnknown = /\bfor[ \t]+%|\bhost[ \t]/i.test(line);
  const expanded = checkLength(line).replace(/%([^% \t]+)%/g, (whole, name) => {
    return variable(name) ?? (keepsUnknown || !/^[a-z_]\w*$/i.test(name) ? whole : "");
  });
  return checkLength(expanded);
}
