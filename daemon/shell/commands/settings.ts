import { Strategy } from "../../dos/arena.ts";
import { Dos } from "../call_numbers.ts";
import { CommandError, withCleanup } from "../errors.ts";
import { STDERR, STDIN, STDOUT } from "../handles.ts";
import { versionText } from "../prompt_text.ts";
import type { Command, Shell } from "../shell.ts";
import { missingParameter, parseArguments, skipSeparators, syntaxError } from "../syntax.ts";
import { trimBlanks, upper } from "../text.ts";

function onOrOff(tail: string): boolean | undefined {
  const word = upper(trimBlanks(skipSeparators(tail)));
  return word === "ON" ? true : word === "OFF" ? false : undefined;
}

/** A command that shows a setting, or turns it on or off. */
function toggle(
  name: string,
  get: (shell: Shell) => boolean,
  set: (shell: Shell, on: boolean) => void,
): Command {
  return (shell, tail) => {
    if (skipSeparators(tail) === "") return shell.print(`${name} is ${get(shell) ? "on" : "off"}`);
    const on = onOrOff(tail);
    if (on === undefined) throw new CommandError("Must specify ON or OFF");
    set(shell, on);
  };
}

export const breakCommand = toggle(
  "BREAK",
  ({ dos }) => dos.query(Dos.GET_BREAK).dl !== 0,
  ({ dos }, on) => dos.call(Dos.SET_BREAK, { dx: +on }),
);
export const verify = toggle(
  "VERIFY",
  ({ dos }) => dos.query(Dos.GET_VERIFY).al !== 0,
  ({ dos }, on) => dos.call(Dos.SET_VERIFY | +on),
);
export const lfnFor = toggle(
  "LFNFOR",
  (shell) => shell.longNamesInFor,
  (shell, on) => shell.longNamesInFor = on,
);

export const echo: Command = (shell, tail) => {
  const word = trimBlanks(tail.replace(/^=/, "")), on = /^[,;]/.test(tail) ? undefined : onOrOff(tail);
  if (on !== undefined) shell.echo = on;
  else if (word === "") shell.print(`ECHO is ${shell.echo ? "on" : "off"}`);
  else shell.print(tail.slice(1));
};

export const set: Command = (shell, tail) => {
  const { environment } = shell;
  const [, asks, name, value] = /^[ \t,;]*(?:=(?=.+=))?(\/p[ \t]+)?([^=]*)(?:=(.*))?$/is.exec(tail)!;
  if (name === "" && value === undefined) return environment.entries().forEach((entry) => shell.print(entry));
  if (name === "" || name[0] === "/" || value === undefined) {
    throw syntaxError(`SET${tail}`);
  }
  if (asks) shell.write(value);
  environment.set(name, asks ? shell.readLine() ?? "" : value);
};

export const path: Command = (shell, tail) => {
  const value = trimBlanks(tail.replace(/^[ \t=]+/, ""));
  if (value !== "") return shell.environment.set("PATH", value === ";" ? "" : upper(value));
  const current = shell.environment.get("PATH");
  shell.print(current === undefined ? "No Path" : `PATH=${current}`);
};

export const prompt: Command = (shell, tail) =>
  shell.environment.set("PROMPT", tail.replace(/^[ \t]*=?[ \t]*/, ""));

export const ver: Command = (shell, tail) => {
  parseArguments(tail, 0, 0, ["R"]);
  shell.print(`\r\n${versionText(shell)}\r\n`);
};

export const chcp: Command = (shell, tail) => {
  const [page] = parseArguments(tail, 0, 1).names;
  if (page === undefined) return shell.print(`Active code page: ${shell.dos.query(Dos.GET_CODE_PAGE).bx}`);
  const valid = /^\d+$/.test(page) && Number(page) <= 0xffff;
  if (!valid || !shell.dos.call(Dos.SET_CODE_PAGE, { bx: Number(page) })) {
    throw new CommandError(`Invalid code page - ${page}`);
  }
};

export const ctty: Command = ({ handles }, tail) => {
  const [device] = parseArguments(tail, 1, 1).names;
  const handle = handles.tryOpen(device, "update"), invalid = new CommandError(`Invalid device - ${device}`);
  if (handle === undefined) throw invalid;
  handles.closing(handle, device, () => {
    if (!handles.isDevice(handle)) throw invalid;
    for (const standard of [STDIN, STDOUT, STDERR]) handles.force(standard, handle);
  });
};

export const cls: Command = (shell) => {
  // Build scripts often begin with CLS, and a log has no screen to clear.
  if (shell.handles.isDevice(STDOUT)) shell.write("\x1b[2J");
};

export const loadHigh: Command = ({ dos }, tail, run) => {
  const command = skipSeparators(tail.replace(/^(?:[ \t]*\/(?:l:[\d,;]+|s))+/i, ""));
  if (command === "") throw missingParameter();
  const strategy = dos.query(Dos.GET_STRATEGY).ax, linked = dos.query(Dos.GET_UPPER_LINK).al;
  dos.call(Dos.SET_UPPER_LINK, { bx: 1 });
  dos.call(Dos.SET_STRATEGY, { bx: Strategy.UPPER_FIRST });
  withCleanup(() => run.call(command), () => {
    dos.call(Dos.SET_STRATEGY, { bx: strategy });
    dos.call(Dos.SET_UPPER_LINK, { bx: linked });
  });
};
