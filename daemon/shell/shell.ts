import type {} from "../dos/host_drives.ts";
import type {} from "../dos/services.ts";
import type {} from "../console/services.ts";
import { biosData } from "../bios/data_area.ts";
import { type CodePage, codePage, isCodePage } from "../console/codepage.ts";
import { ROOT_PSP } from "../dos/layout.ts";
import { pspAt } from "../dos/structures.ts";
import type { Machine } from "../machine/machine.ts";
import type { Batch } from "./batch.ts";
import { Dos } from "./call_numbers.ts";
import { Directories } from "./directories.ts";
import { DosCalls } from "./dos_calls.ts";
import { Environment } from "./environment.ts";
import { BatchError, CommandError, Interrupted, isShellError, WriteError } from "./errors.ts";
import { END_OF_FILE, Handles, STDERR, STDIN, STDOUT } from "./handles.ts";
import { MAX_LINE } from "./syntax.ts";
import { upper } from "./text.ts";

const USUAL_LAST_ROW = 24;

/** The state of one running COMMAND.COM or external command, and its standard streams. */
export class Shell {
  readonly dos: DosCalls;
  readonly handles: Handles;
  readonly directories: Directories;
  readonly environment: Environment;

  /** The status of the last program. As in DOS, internal commands leave it alone. */
  errorlevel = 0;
  /** The status of the last command if that failed without running a program, else 0. */
  failure = 0;
  /** The status of the last command of either kind, which `&&`, `||` and `--errexit` go by. */
  status = 0;
  lastCommand = "";
  /** How many `WriteError`s have been reported, and not been handled by `||`. */
  lostWrites = 0;
  /** The last one, until the next command starts. */
  #lostWrite?: WriteError;
  hasRunBatch = false;
  echo = true;
  /** Whether FOR gives long names. */
  longNamesInFor = false;
  /** Whether commands are being read from a prompt. */
  interactive: boolean;
  exiting = false;
  /** COMMAND /Y asks before each line of a batch file; /F fails critical errors without asking. */
  stepping = false;
  alwaysFail = false;
  /** The running batch files, the innermost last. */
  readonly batches: Batch[] = [];
  readonly #warned = new Set<string>();
  #afterCarriageReturn = false;

  /** `invoker` is the shell that has started this external command, if one has. */
  constructor(readonly machine: Machine, readonly psp: number, readonly invoker?: Shell) {
    this.interactive = invoker?.interactive ?? false;
    this.dos = new DosCalls(machine, psp);
    this.handles = new Handles(this.dos);
    this.directories = new Directories(this.dos);
    this.environment = new Environment(this.dos);
  }

  get batch(): Batch | undefined {
    return this.batches.at(-1);
  }

  get inBatch(): boolean {
    return (this.invoker ?? this).batch !== undefined;
  }

  /** Whether the host has started this process, so that the request ends with it. */
  get isOutermost(): boolean {
    return pspAt(this.machine.memory, this.psp).parent === ROOT_PSP;
  }

  /** The number of the screen's bottom row, from 0. */
  get lastRow(): number {
    return biosData(this.machine.memory).lastRow || USUAL_LAST_ROW;
  }

  variable(name: string): string | undefined {
    const value = this.environment.get(name);
    if (value !== undefined) return value;
    if (upper(name) === "ERRORLEVEL") return String(this.errorlevel);
    return upper(name) === "CD" ? this.directories.current() : undefined;
  }

  codePage(): CodePage {
    const { codepage } = this.machine.options;
    const active = this.dos.call(Dos.GET_CODE_PAGE) ? this.dos.regs.bx : codepage;
    return codePage(active === codepage || isCodePage(active) ? active : codepage);
  }

  write(text: string): void {
    this.handles.writeText(STDOUT, text);
  }

  print(line = ""): void {
    this.write(`${line}\r\n`);
  }

  writeError(text: string): void {
    try {
      this.handles.writeText(STDERR, text);
    } catch (error) {
      // There is nowhere left to report a failure to write a message.
      if (!isShellError(error)) throw error;
    }
  }

  /** Forgets how the last command went. */
  startCommand(line: string): void {
    this.failure = this.status = 0;
    this.lastCommand = line;
    this.#lostWrite = undefined;
  }

  /** Takes the status with which a program has ended. */
  setErrorlevel(errorlevel: number): void {
    this.errorlevel = this.status = errorlevel;
  }

  report(error: CommandError): void {
    this.failure = this.status = error.status;
    if (error instanceof WriteError) {
      // A write that fails makes the close fail too.
      if (this.#lostWrite && error.message.startsWith(this.#lostWrite.message)) return;
      this.#lostWrite = error;
      this.lostWrites++;
      this.errorlevel ||= error.status;
    }
    this.writeError(`${error.message}\r\n`);
  }

  /** Runs `action`, and reports a failure that ends no more than that. */
  reporting(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (!(error instanceof CommandError) || error instanceof BatchError) throw error;
      this.report(error);
    }
  }

  /** One character of standard input, without echo; undefined at its end. */
  readKey(): string | undefined {
    this.dos.generation++;
    if (!this.handles.isKeyboard(STDIN)) return this.#readRedirected();
    const key = this.dos.query(Dos.READ_KEY).al;
    if (key === 0) this.dos.call(Dos.READ_KEY_RAW);
    return String.fromCharCode(key);
  }

  #readRedirected(): string | undefined {
    const character = this.handles.readText(STDIN, 1);
    const endsPair = character === "\n" && this.#afterCarriageReturn;
    this.#afterCarriageReturn = character === "\r";
    if (endsPair) return this.#readRedirected();
    return character === "" || character === END_OF_FILE ? undefined : character;
  }

  /** A line of standard input; undefined at its end. It reads no further, for programs may want the rest. */
  readLine(): string | undefined {
    this.dos.generation++;
    let line = "";
    for (let character; (character = this.handles.readText(STDIN, 1)) !== "\n";) {
      if (character === "" || character === END_OF_FILE) return line === "" ? undefined : line;
      if (character !== "\r" && character !== "\0" && line.length <= MAX_LINE) line += character;
    }
    return line;
  }

  /** Asks until the answer is one of the capitals in `choices`, if there are any; undefined if the input ends first. */
  ask(question: string, choices?: string): string | undefined {
    this.writeError(question);
    let key;
    do key = this.readKey(); while (key !== undefined && choices?.includes(upper(key)) === false);
    this.writeError(`${key ?? ""}\r\n`);
    return key && upper(key);
  }

  pause(): void {
    this.print("Press any key to continue . . .");
    this.readKey();
    this.print();
  }

  /** Gives a `dos:` warning about something that is written in the code page, once. */
  warn(subject: string, message: string): void {
    if (this.#warned.has(subject)) return;
    this.#warned.add(subject);
    this.machine.warn(`${this.codePage().toUnicode(subject)}: ${message}`);
  }

  /** Gives signals and the time-out a turn during work that may make no DOS call. */
  checkBreak(): void {
    this.machine.poll();
    if (this.machine.service("console").takeBreak()) throw new Interrupted();
  }
}

/** The interpreter, as the commands that run other commands see it. */
export interface Runner {
  /** A line whose variables have been expanded. */
  line(line: string): void;
  /** The same, but a batch file returns to the present one. */
  call(line: string): void;
}

/** An internal command. `tail` is all that follows its name. */
export type Command = (shell: Shell, tail: string, run: Runner) => void;
