import { Dos } from "../call_numbers.ts";
import { CommandError } from "../errors.ts";
import { STDIN, STDOUT } from "../handles.ts";
import type { Shell } from "../shell.ts";
import { invalidSwitch } from "../syntax.ts";
import type { ExternalCommand } from "./external_command.ts";
import { capitalizer } from "./text_lines.ts";

const TROUBLE = 255;
const POLL_MS = 20;

interface Question {
  text: string;
  keys: string;
  showsKeys: boolean;
  keepsCase: boolean;
  fallback?: { key: string; seconds: number };
}

/** The text keeps its blanks. In quotes it may hold a slash. */
function parse(tail: string): Question {
  const question: Question = { text: "", keys: "YN", showsKeys: true, keepsCase: false };
  for (const [, name, value, text] of tail.matchAll(/\/(.?):?([^ \t/]*)[ \t]*|((?:"[^"]*"?|[^/"])+)/g)) {
    const timeout = /^(.),(\d{1,2})$/.exec(value ?? "");
    if (text !== undefined) {
      question.text += (question.text ? text : text.replace(/^[ \t]+/, "")).replaceAll('"', "");
    } else if (/c/i.test(name) && value !== "") question.keys = value;
    else if (/n/i.test(name) && value === "") question.showsKeys = false;
    else if (/s/i.test(name) && value === "") question.keepsCase = true;
    else if (/t/i.test(name) && timeout) question.fallback = { key: timeout[1], seconds: Number(timeout[2]) };
    else if (/t/i.test(name)) {
      throw new CommandError("Incorrect timeout syntax. Expected form Tc,nn or T:c,nn");
    } else throw invalidSwitch(name + value);
  }
  return question;
}

/** Whether a key, or the end of the input, has come before the deadline. */
function inputComes(shell: Shell, deadline: number): boolean {
  const { dos, machine } = shell;
  while (dos.query(Dos.INPUT_STATUS).al === 0) {
    if (machine.now() >= deadline) return false;
    machine.idle(POLL_MS);
  }
  return true;
}

function run(shell: Shell, tail: string): number {
  const { text, keys: typedKeys, showsKeys, keepsCase, fallback } = parse(tail);
  const fold = keepsCase ? (key: string) => key : capitalizer(shell), keys = fold(typedKeys);
  if (fallback && !keys.includes(fold(fallback.key))) {
    throw new CommandError("Timeout default not in specified (or default) choices");
  }
  shell.write(text + (showsKeys ? `[${[...keys].join(",")}]?` : ""));
  // A wrong key stops the clock only at a keyboard, where somebody has pressed it.
  let deadline = fallback && fallback.seconds > 0 ? shell.machine.now() + fallback.seconds * 1000 : undefined;
  for (;;) {
    const key = (deadline === undefined || inputComes(shell, deadline) ? shell.readKey() : undefined) ??
      fallback?.key;
    if (key === undefined) {
      shell.print();
      throw new CommandError("The input has ended without an answer");
    }
    if (keys.includes(fold(key))) {
      shell.print(fold(key));
      return keys.indexOf(fold(key)) + 1;
    }
    if (shell.handles.isKeyboard(STDIN)) deadline = undefined;
    if (shell.handles.isScreen(STDOUT) && shell.handles.isKeyboard(STDIN)) shell.write("\x07");
  }
}

export const choice: ExternalCommand = {
  help: [
    "Waits for one of some keys. The errorlevel is 1 for the first, 2 for the second, and so on.",
    "[/C[:]keys] [/N] [/S] [/T[:]key,seconds] [text]",
    "/C  The keys, in place of YN.    /N  Do not show them.    /S  Mind their case.",
    "/T  Take that key after so many seconds.",
  ],
  run,
  namesItself: true,
  failureStatus: TROUBLE,
  breakStatus: 0,
};
