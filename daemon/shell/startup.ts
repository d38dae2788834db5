import { LONG_TAIL } from "../dos/process/exec.ts";
import { pspAt } from "../dos/structures.ts";
import { MAX_ENVIRONMENT } from "./environment.ts";
import type { Interpreter } from "./interpreter.ts";
import { findProgram } from "./programs.ts";
import { Prompt } from "./prompt.ts";
import type { Shell } from "./shell.ts";
import { invalidSwitch } from "./syntax.ts";
import { trimBlanks, upper } from "./text.ts";

const HELP = [
  "Starts a command interpreter.",
  "",
  "COMMAND [path] [device] [/E:bytes] [/P] [/F] [/Y] [/C command | /K command]",
  "  /C  Run the command, then end.      /K  Run the command, then prompt.",
  "  /E  The environment's first size.   /P  Run AUTOEXEC.BAT, and ignore EXIT.",
  "  /F  Fail on critical errors.        /Y  Ask before each line of a batch file.",
];
/** These say where parts of the shell are kept, which makes no difference here. */
const PLACEMENT_SWITCH = /^(MSG|LOW|D|[LU]:\d+)$/;

export function takeCommandTail({ machine, dos, environment }: Shell): string {
  const { tail } = pspAt(machine.memory, dos.segment), tailLength = tail.charCodeAt(0);
  const whole = environment.get("CMDLINE");
  if (whole !== undefined) environment.set("CMDLINE", "");
  if (tailLength === LONG_TAIL && whole !== undefined) return whole.replace(/^(?:"[^"]*"|[^ \t/])*/, "");
  return tail.slice(1, 1 + tailLength).split(/\r(?!\n)|\0/)[0];
}

/** C libraries put quotes around the whole of a `system()` line. */
function withoutOuterQuotes(shell: Shell, line: string): string {
  const inner = /^"([^"]*)"$/.exec(trimBlanks(line))?.[1];
  return inner === undefined || findProgram(shell, inner) ? line : inner;
}

/** Does what COMMAND.COM's own command line asks. */
export function runShell(shell: Shell, interpreter: Interpreter): void {
  const tail = takeCommandTail(shell);
  const action = /\/([ck])/i.exec(tail);
  let permanent = false;
  for (const word of upper(tail.slice(0, action?.index)).match(/\/?[^ \t/]+/g) ?? []) {
    const option = word[0] === "/" ? word.slice(1) : undefined;
    if (option === "?") return HELP.forEach((line) => shell.print(line));
    if (option === undefined) {
      if (!shell.directories.isDirectory(word)) interpreter.typedLine(`CTTY ${word}`);
    } else if (/^E:?\d+$/.test(option)) {
      shell.environment.reserve(Math.min(Number(option.replace(/\D+/, "")), MAX_ENVIRONMENT));
    } else if (option === "P") permanent = true;
    else if (option === "F") shell.alwaysFail = true;
    else if (option === "Y") shell.stepping = true;
    else if (!PLACEMENT_SWITCH.test(option)) shell.report(invalidSwitch(option));
  }

  if (action) {
    const lines = withoutOuterQuotes(shell, tail.slice(action.index + 2)).split(/\r?\n/);
    for (const line of lines) if (!shell.exiting) interpreter.typedLine(line);
  } else if (permanent && shell.directories.isFile("\\AUTOEXEC.BAT")) interpreter.typedLine("\\AUTOEXEC.BAT");
  shell.stepping = false;
  if (upper(action?.[1] ?? "") !== "C") new Prompt(shell, interpreter).run(permanent);
}
