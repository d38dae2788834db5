import { CommandError } from "./errors.ts";
import { STDERR, STDIN, STDOUT } from "./handles.ts";
import { upper } from "./text.ts";

export const MAX_LINE = 8191;

export interface Redirection {
  /** Standard input, output or error. */
  handle: number;
  /** A path, or another of those handles. */
  target: string | number;
  mode: "read" | "create" | "append";
}

/** One command of a pipeline. */
export interface Stage {
  command: string;
  redirections: Redirection[];
}

/** A redirection with its target, a quoted or plain stretch of text, or one character. */
const piecesWith = (operator: string) =>
  new RegExp(String.raw`(${operator})[ \t]*((?:"[^"]*"|[^ \t,;=<>|])*)|"[^"]*"|[^<>|" \t]+|.`, "gs");
const DOS_PIECES = piecesWith(">>|[<>]"), CMD_PIECES = piecesWith(String.raw`(?:(?<=^|[ \t])[12])?>>?|<`);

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

function parseRedirection(operator: string, target: string, cmdSyntax: boolean): Redirection {
  if (unquote(target) === "") throw syntaxError(`no file name after ${operator}`);
  const handle = operator === "<" ? STDIN : operator[0] === "2" ? STDERR : STDOUT;
  const mode = operator === "<" ? "read" : operator.endsWith(">>") ? "append" : "create";
  const isHandle = cmdSyntax && /^&[12]$/.test(target);
  return { handle, mode, target: isHandle ? Number(target[1]) : withoutColon(unquote(target)) };
}

/** Takes the pipes and redirections out of a line. An unpaired quote protects nothing. */
export function parsePipeline(line: string, cmdSyntax: boolean): Stage[] {
  let stage: Stage = { command: "", redirections: [] };
  const stages = [stage];
  for (const [piece, operator, target] of line.matchAll(cmdSyntax ? CMD_PIECES : DOS_PIECES)) {
    if (piece === "|") stages.push(stage = { command: "", redirections: [] });
    else if (operator === undefined) stage.command += piece;
    else {
      // As in DOS, the file of an earlier redirection of the same handle is not touched.
      const added = parseRedirection(operator, target, cmdSyntax);
      stage.redirections = [...stage.redirections.filter(({ handle }) => handle !== added.handle), added];
    }
  }
  if (stages.length > 1 && stages.some(({ command }) => skipSeparators(command) === "")) {
    throw syntaxError("no command beside |");
  }
  // Input comes first, so that an output file is not emptied for a command that cannot run.
  for (const { redirections } of stages) {
    redirections.sort((a, b) => +(b.handle === STDIN) - +(a.handle === STDIN));
  }
  return stages;
}

/** `NUL:` means `NUL`. DOS drops the colon after any other name too. */
function withoutColon(path: string): string {
  return path.replace(/(?<=[^\\/:]{2}):$/, "");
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
  // A host shell completes a directory's name with a slash.
  return (tail.replace(/(?<=[^ \t/])\/(?=$|[ \t])/g, "\\").match(pattern) ?? []).map((text): Token => {
    if (text[0] === "/") return { kind: "switch", text: upper(text.slice(1)) };
    return withPlus && text === "+"
      ? { kind: "plus", text }
      : { kind: "name", text: withoutColon(unquote(text)) };
  });
}

export function syntaxError(subject: string): CommandError {
  return new CommandError(`Syntax error - ${subject}`);
}

export function invalidSwitch(name: string): CommandError {
  return new CommandError(`Invalid switch - /${name}`);
}

export function missingParameter(): CommandError {
  return new CommandError("Required parameter missing");
}

/**
 * Checks that there are `least` to `most` names, and no switches but the `allowed`, and the `valued`, after
 * which a value follows, with a colon or without.
 */
export function parseArguments(
  tail: string,
  least: number,
  most: number,
  allowed: string[] = [],
  valued: string[] = [],
) {
  const names: string[] = [], switches = new Set<string>(), values = new Map<string, string>();
  for (const { kind, text } of tokenize(tail)) {
    const name = valued.find((start) => text.startsWith(start));
    if (kind === "name") names.push(text);
    else if (allowed.includes(text)) switches.add(text);
    else if (name !== undefined) values.set(name, text.slice(name.length).replace(/^:/, ""));
    else throw invalidSwitch(text);
  }
  if (names.length < least) throw missingParameter();
  if (names.length > most) throw new CommandError(`Too many parameters - ${names[most]}`);
  return { names, switches, values };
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
