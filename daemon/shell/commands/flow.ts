import { Attribute } from "../../dos/structures.ts";
import { BatchError, CommandError } from "../errors.ts";
import { hasWildcards, splitPath } from "../paths.ts";
import { promptText } from "../prompt_text.ts";
import { withRedirections } from "../redirection.ts";
import type { Command, Shell } from "../shell.ts";
import { parsePipeline, skipSeparators, splitWords, type Stage, takeWord, unquote } from "../syntax.ts";
import { upper } from "../text.ts";

function syntaxError(command: string, tail: string): CommandError {
  return new CommandError(`Syntax error - ${command}${tail}`);
}

function exists({ directories }: Shell, path: string): boolean {
  const [directory, name] = splitPath(path);
  if (upper(name) === "NUL") return directories.isDirectory(directory);
  // As in DOS, a directory does not count: that is what DIR\NUL is for.
  if (!hasWildcards(name)) return directories.isFile(path);
  return directories.list(path, Attribute.HIDDEN | Attribute.SYSTEM, 1).length > 0;
}

/** `"%1"` is one operand also where the parameter brings quotes of its own. */
function takeOperand(text: string): [word: string, rest: string] {
  const twiceQuoted = /^[ \t=]*(""[^" \t=][^"]*"")(?=[ \t=])/.exec(text);
  return twiceQuoted ? [twiceQuoted[1], text.slice(twiceQuoted[0].length)] : takeWord(text);
}

/** Whether the condition at the start of `text` holds, and the command after it. */
function evaluate(shell: Shell, text: string, ignoreCase: boolean): [boolean, string] | undefined {
  const [first, afterFirst] = takeOperand(text);
  const [second, command] = takeOperand(afterFirst);
  if (upper(first) === "ERRORLEVEL" && /^\d+$/.test(second)) {
    return [shell.errorlevel >= Number(second), command];
  }
  if (/^[ \t]*==/.test(afterFirst)) {
    return [ignoreCase ? upper(first) === upper(second) : first === second, command];
  }
  return upper(first) === "EXIST" ? [exists(shell, unquote(second)), command] : undefined;
}

export const ifCommand: Command = (shell, tail, run) => {
  let text = tail, negated = false, ignoreCase = false;
  for (let prefix; (prefix = /^[ \t,;]*(not|\/i)[ \t,;]+(?![ \t]*==)/i.exec(text));) {
    if (prefix[1][0] === "/") ignoreCase = true;
    else negated = !negated;
    text = text.slice(prefix[0].length);
  }
  const [holds, command = ""] = evaluate(shell, text, ignoreCase) ?? [];
  if (skipSeparators(command) === "") throw syntaxError("IF", tail);
  if (holds !== negated) run.line(command);
};

function expandItem(shell: Shell, item: string): string[] {
  if (!hasWildcards(item)) return [item];
  const pattern = unquote(item);
  const [directory] = splitPath(pattern);
  return shell.directories.list(pattern).map((entry) => {
    return directory + (shell.longNamesInFor ? entry.longName : entry.shortName);
  });
}

/** Redirections belong to the whole loop, unless they are part of a pipe or use the loop's variable. */
function splitLoopBody(body: string, variable: string): Stage {
  const [stage, ...others] = parsePipeline(body);
  const perTurn = others.length > 0 || stage.input?.includes(variable) || stage.output?.includes(variable);
  return perTurn ? { command: body } : stage;
}

export const forCommand: Command = (shell, tail, run) => {
  const parts = /^[ \t,;=]*(%%?[^ \t%])[ \t,;=]+in[ \t,;=]*\(((?:"[^"]*"|[^)"])*)\)[ \t,;=]*do[ \t,;=]+(.+)/is
    .exec(tail);
  if (!parts) throw syntaxError("FOR", tail);
  const [, variable, set, body] = parts;
  const stage = splitLoopBody(body, variable);
  const { batch } = shell;
  withRedirections(shell, stage, () => {
    for (const item of splitWords(set)) {
      for (const value of expandItem(shell, item)) {
        if (shell.exiting || batch?.ended) return;
        const line = stage.command.replaceAll(variable, () => value);
        const shown = shell.echo && line[0] !== "@" && stage.output === undefined;
        if (shown && (batch || shell.interactive)) shell.print(`\r\n${promptText(shell)}${line}`);
        run.line(line);
      }
    }
  });
};

export const goTo: Command = ({ batch }, tail) => {
  const [word] = takeWord(tail);
  if (!batch || batch.goTo(word.replace(/^:/, ""))) return;
  batch.ended = true;
  if (upper(word) !== ":EOF") throw new CommandError(`Label not found - ${word}`);
};

export const call: Command = (_, tail, run) => run.call(tail);

export const shift: Command = ({ batch }) => batch?.shift();

export const exit: Command = (shell, tail) => {
  const parts = /^[ \t]*(\/b)?[ \t]*(-?\d+)?[ \t]*$/i.exec(tail);
  if (!parts) throw new BatchError(`Invalid parameter - ${skipSeparators(tail)}`);
  if (parts[2] !== undefined) {
    shell.errorlevel = Number(parts[2]) & 0xff;
    shell.failure = 0;
  }
  if (parts[1] && shell.batch) shell.batch.ended = true;
  else shell.exiting = true;
};

export const pause: Command = (shell) => shell.pause();
