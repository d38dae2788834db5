import { Errno, Signal } from "../../host/libc.ts";
import { Status } from "../../request/outcome.ts";
import { CommandError, Interrupted } from "../errors.ts";
import type { Command } from "../shell.ts";
import { missingParameter } from "../syntax.ts";

/** Blanks separate and quotes group; inside quotes, `""` is one quote. Nothing else is special. */
function splitHostArguments(tail: string): string[] {
  return (tail.match(/(?:"[^"]*"?|[^ \t"])+/g) ?? []).map((word) => {
    return word.replace(/"((?:[^"]|"")*)"?/g, (_, quoted: string) => quoted.replaceAll('""', '"'));
  });
}

export const host: Command = (shell, tail) => {
  const { machine } = shell;
  const words = splitHostArguments(tail);
  if (words.length === 0) throw missingParameter();
  const refuse = (cause: string, status: number) => {
    return new CommandError(`${cause} - ${words[0]}`, shell.errorlevel = status);
  };
  if (machine.options.sandbox) throw refuse("--sandbox allows no host programs", Status.NOT_DOS);
  const page = shell.codePage();
  shell.dos.generation++;
  const status = machine.service("dos").runHostProgram(words.map((word) => page.toUnicode(word)));
  if (status === -Errno.ENOENT) throw refuse("Host program not found", Status.NOT_FOUND);
  if (status < 0) throw refuse("Cannot run host program", Status.NOT_DOS);
  shell.setErrorlevel(status);
  if (status === 128 + Signal.INT) throw new Interrupted();
};
