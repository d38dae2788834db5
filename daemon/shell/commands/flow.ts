import { stopAfterFailure } from "../errexit.ts";
import { BatchError, CommandError } from "../errors.ts";
import { hasWildcards, splitPath } from "../paths.ts";
import { asStored, matching } from "../patterns.ts";
import { promptText } from "../prompt_text.ts";
import { withRedirections } from "../redirection.ts";
import type { Command, Shell } from "../shell.ts";
import { parsePipeline, skipSeparators, type Stage, syntaxError, takeWord, unquote } from "../syntax.ts";
import { upper } from "../text.ts";

const FOR =
  /^[ \t,;=]*(%%?[^ \t%])[ \t,;=]+in[ \t,;=]*\(((?:"[^"]*"|[^)"])*|[^)]*)\)[ \t,;=]*do[ \t,;=]+(.+)/is;
/** An unpaired quote protects nothing. */
const ITEM = /(?:"[^"]*"|[^ \t,;=])+/g;

function expandItem(shell: Shell, item: string): string[] {
  if (!hasWildcards(item)) return [item];
  const pattern = asStored(shell.directories, unquote(item));
  const [directory] = splitPath(pattern);
  return matching(shell.directories, pattern).map((entry) => {
    return directory + (shell.longNamesInFor ? entry.longName : entry.shortName);
  });
}

/** Redirections belong to the whole loop, unless they use its variable or the body has several commands. */
function splitLoopBody(body: string, variable: string): Stage {
  const eachTurn = { command: body, redirections: [] };
  if (/\||&[&12]|[ \t][12]>/.test(body)) return eachTurn;
  const [stage] = parsePipeline(body, false);
  return stage.redirections.some(({ target }) => String(target).includes(variable)) ? eachTurn : stage;
}

export const forCommand: Command = (shell, tail, run) => {
  const parts = FOR.exec(tail);
  if (!parts) throw syntaxError(`FOR${tail}`);
  const [, variable, set, body] = parts;
  const { command, redirections } = splitLoopBody(body, variable);
  const { batch } = shell;
  const isVisible = (batch || shell.interactive) && redirections.every(({ mode }) => mode === "read");
  withRedirections(shell, redirections, () => {
    for (const item of set.match(ITEM) ?? []) {
      for (const value of expandItem(shell, item)) {
        if (shell.exiting || batch?.ended) return;
        const line = command.replaceAll(variable, () => value);
        stopAfterFailure(shell, line);
        if (isVisible && shell.echo && line[0] !== "@") shell.print(`\r\n${promptText(shell)}${line}`);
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
    shell.setErrorlevel(Number(parts[2]) & 0xff);
    shell.failure = 0;
  }
  if (parts[1] && shell.batch) shell.batch.ended = true;
  else shell.exiting = true;
};

export const pause: Command = (shell) => shell.pause();
