import type { BuiltinName } from "../../dos/launch/builtin_names.ts";
import { asksForHelp, type Help, printHelp } from "../help_text.ts";
import type { Command } from "../shell.ts";
import { upper } from "../text.ts";
import { date, time } from "./clock.ts";
import { ifCommand } from "./conditions.ts";
import { copy } from "./copy.ts";
import { dir } from "./dir.ts";
import { chdir, mkdir, rmdir, truename, vol } from "./drives.ts";
import { del, rename, type } from "./files.ts";
import { call, exit, forCommand, goTo, pause, shift } from "./flow.ts";
import { host } from "./host.ts";
import * as settings from "./settings.ts";

type Row = readonly [run: Command, ...help: Help];

const CHDIR: Row = [chdir, "Shows or changes a drive's current directory.", "[drive:][path]"];
const DEL: Row = [
  del,
  "Deletes files.",
  "file... [/P] [/Y]",
  "/P  Ask about each file.",
  "/Y  Do not ask before deleting a whole directory's files.",
];
const LOADHIGH: Row = [
  settings.loadHigh,
  "Runs a program in upper memory, if it fits.",
  "program [arguments]",
];
const MKDIR: Row = [mkdir, "Creates a directory.", "path"];
const RENAME: Row = [rename, "Renames files, or a directory.", "[path]name new-name"];
const RMDIR: Row = [rmdir, "Removes an empty directory.", "path"];

const COMMANDS: Readonly<Record<BuiltinName, Row>> = {
  BREAK: [settings.breakCommand, "Shows or sets whether every DOS call checks for Ctrl-C.", "[ON | OFF]"],
  CALL: [call, "Runs a batch file, then goes on with this one.", "file [parameters]"],
  CD: CHDIR,
  CHCP: [settings.chcp, "Shows or sets the code page.", "[number]"],
  CHDIR,
  CLS: [settings.cls, "Clears the screen.", ""],
  COPY: [
    copy,
    "Copies or joins files.",
    "[/A | /B] source [+ source]... [destination] [/V] [/Y | /-Y]",
    "/A   Text: a source ends at Ctrl-Z, and the destination is given one.",
    "/B   Binary: every byte counts.",
    "/Y   Overwrite without asking; /-Y asks. COPYCMD may hold either.",
  ],
  CTTY: [settings.ctty, "Moves standard input, output and error to a device.", "device"],
  DATE: [date, "Shows or sets DOS's date.", "[date | /T]"],
  DEL,
  DIR: [
    dir,
    "Lists a directory. DIRCMD may hold switches; a minus, as in /-W, takes one back.",
    "[path]... [/P] [/W] [/A[:letters]] [/O[:letters]] [/S] [/B] [/L] [/4]",
    "/P  Pause after each screen.      /W  Five names to a line.",
    "/S  Subdirectories too.           /B  Names only.",
    "/L  Lower case.                   /4  Four-digit years.",
    "/A  Only Directories, Hidden, System, Read-only, Archive; a minus means not.",
    "/O  Order by Name, Extension, Size, Date, Group directories; a minus reverses.",
  ],
  ECHO: [settings.echo, "Prints a line, or sets whether commands are shown.", "[ON | OFF | text]"],
  ERASE: DEL,
  EXIT: [exit, "Ends the shell, or with /B the batch file.", "[/B] [errorlevel]"],
  FOR: [
    forCommand,
    "Runs a command for each item or file; write %%v in a batch file.",
    "%v IN (set) DO command",
  ],
  GOTO: [goTo, "Goes on after the line :label of the batch file.", "label"],
  HOST: [host, "Runs a program of the host system.", "program [arguments]"],
  IF: [ifCommand, "Runs a command on a condition.", "[/I] [NOT] {ERRORLEVEL n | a==b | EXIST file} command"],
  LFNFOR: [settings.lfnFor, "Shows or sets whether FOR gives long file names.", "[ON | OFF]"],
  LH: LOADHIGH,
  LOADHIGH,
  MD: MKDIR,
  MKDIR,
  PATH: [
    settings.path,
    "Shows or sets where programs are looked for; a lone ; clears it.",
    "[path[;path]...]",
  ],
  PAUSE: [pause, "Waits for a key.", ""],
  PROMPT: [
    settings.prompt,
    "Sets the prompt.",
    "[text]",
    "$P path  $N drive  $D date  $T time  $V version  $_ new line  $E escape",
    "$G >     $L <      $B |     $Q =     $$ $        $S space     $H backspace",
  ],
  RD: RMDIR,
  REM: [() => {}, "Marks a comment.", "[text]"],
  REN: RENAME,
  RENAME,
  RMDIR,
  SET: [settings.set, "Shows, sets or removes variables; /P reads the value.", "[[/P] name=[text]]"],
  SHIFT: [shift, "Moves a batch file's parameters down by one.", ""],
  TIME: [time, "Shows or sets DOS's time.", "[time | /T]"],
  TRUENAME: [truename, "Shows a name's full path.", "[path]"],
  TYPE: [type, "Prints text files.", "file..."],
  VER: [settings.ver, "Shows the DOS version.", ""],
  VERIFY: [settings.verify, "Shows or sets DOS's verify flag.", "[ON | OFF]"],
  VOL: [vol, "Shows a drive's label and serial number.", "[drive:]"],
};

/** These do no work of their own, so the failure of the command before them still counts. */
const STATUS_KEEPERS: readonly BuiltinName[] = ["EXIT", "GOTO", "REM"];

/** How many names DOS 6 lets a command have. */
// deno-fmt-ignore
const MAX_NAMES: Readonly<Partial<Record<BuiltinName, number>>> = {
  CD: 1, CHDIR: 1, COPY: 2, DEL: 1, DIR: 1, ERASE: 1, MD: 1, MKDIR: 1, RD: 1, REN: 2, RENAME: 2, RMDIR: 1,
  TYPE: 1, VOL: 1,
};

export interface Builtin {
  maxNames?: number;
  name: BuiltinName;
  run: Command;
  keepsStatus: boolean;
}

export function builtinHelp(): [name: string, help: Help][] {
  return Object.entries(COMMANDS).map(([name, [, ...help]]) => [name, help]);
}

/** The internal command with which a line begins. No space need follow it: `CD..`, `DIR/W`, `ECHO.`. */
export function findBuiltin(line: string): Builtin | undefined {
  const name = upper(/^[a-z]+(?=$|[ \t,;=/\\.+[\]:"])/i.exec(line)?.[0] ?? "") as BuiltinName;
  if (!Object.hasOwn(COMMANDS, name)) return undefined;
  const [command, ...help] = COMMANDS[name];
  const run: Command = asksForHelp(line.slice(name.length))
    ? (shell) => printHelp(shell, name, help)
    : command;
  return { name, run, keepsStatus: STATUS_KEEPERS.includes(name), maxNames: MAX_NAMES[name] };
}
