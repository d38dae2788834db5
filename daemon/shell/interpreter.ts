import { Status } from "../request/outcome.ts";
import { Batch } from "./batch.ts";
import { type BatchLine, BatchText } from "./batch_text.ts";
import { changeDrive } from "./commands/drives.ts";
import { findBuiltin } from "./commands/table.ts";
import { stopAfterFailure } from "./errexit.ts";
import { BatchError, CommandError, Interrupted } from "./errors.ts";
import { offerToResidents } from "./extensions.ts";
import { COMPOUND, failsInDos6, misreadOperator, splitChain } from "./operators.ts";
import { EXECUTABLE, findProgram, runProgram } from "./programs.ts";
import { promptText } from "./prompt_text.ts";
import { runPipeline } from "./redirection.ts";
import type { Runner, Shell } from "./shell.ts";
import {
  checkLength,
  expandBatchLine,
  expandTypedLine,
  parsePipeline,
  skipSeparators,
  syntaxError,
  unquote,
} from "./syntax.ts";
import { trimBlanks } from "./text.ts";

const MAX_BATCH_DEPTH = 128;
/** Of lines within lines: batch files, IF, FOR and CALL together. */
const MAX_LINE_DEPTH = 600;
const LINES_BETWEEN_POLLS = 256;

/** Whether a line is read as cmd.exe would. If not, the user is told of an operator that will not work. */
function usesCmdSyntax(shell: Shell, line: string): boolean {
  if (shell.machine.options.cmdSyntax || failsInDos6(line, findBuiltin(line)?.maxNames)) return true;
  const operator = misreadOperator(line);
  if (operator) {
    shell.warn(operator, "DOS takes this for an argument or a file name; --cmd-syntax makes it an operator");
  }
  return false;
}

/** Runs command lines and batch files. */
export class Interpreter implements Runner {
  #depth = 0;
  #lines = 0;
  /** Whether a batch file that starts now returns to the present one. */
  #calling = false;
  /** Whether a batch file that starts now must finish before the command does, for it is redirected. */
  #redirected = false;

  constructor(readonly shell: Shell) {}

  /** Runs a line from outside any batch file, and reports its failure. Only Ctrl-C is thrown. */
  typedLine(line: string): void {
    try {
      if (this.shell.interactive) this.shell.status = 0;
      stopAfterFailure(this.shell, line);
      this.call(expandTypedLine(line, (name) => this.shell.variable(name)));
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      this.shell.report(error);
    }
  }

  call(line: string): void {
    this.#within(true, false, () => this.line(line));
  }

  line(line: string, cmdSyntax = false): void {
    this.#countLine();
    const text = skipSeparators(checkLength(line)).replace(/^@[@ \t]*/, "");
    if (text === "" || text[0] === ":") return;
    if (this.#depth >= MAX_LINE_DEPTH) throw new BatchError("Commands are nested too deeply");
    this.#depth++;
    try {
      this.shell.reporting(() => COMPOUND.test(text) ? this.#command(text) : this.#chain(text, cmdSyntax));
    } finally {
      this.#depth--;
    }
  }

  #countLine(): void {
    if (++this.#lines % LINES_BETWEEN_POLLS !== 0) return;
    // The host, too, may change a batch file that is looping.
    this.shell.dos.generation++;
    this.shell.checkBreak();
  }

  #within(calling: boolean, redirected: boolean, action: () => void): void {
    const saved = [this.#calling, this.#redirected];
    this.#calling = calling;
    this.#redirected = redirected;
    try {
      action();
    } finally {
      [this.#calling, this.#redirected] = saved;
    }
  }

  #chain(line: string, inCmdSyntax: boolean): void {
    const { shell } = this;
    if (!/[<>|&]/.test(line)) return this.#command(line);
    const cmdSyntax = inCmdSyntax || usesCmdSyntax(shell, line);
    const links = cmdSyntax ? splitChain(line) : [];
    if (links.length <= 1) return this.#pipeline(line, cmdSyntax);
    if (links.some(({ command }) => command === "")) throw syntaxError("no command beside && or ||");
    const { lostWrites, batch } = shell;
    for (const [index, { operator, command }] of links.entries()) {
      // As in cmd.exe, && binds more tightly.
      if (shell.exiting || batch?.ended || (operator === "||" && shell.status === 0)) return;
      if (operator === "&&" && shell.status !== 0) continue;
      if (operator === "||") Object.assign(shell, { lostWrites, failure: 0, status: 0 });
      const calling = this.#calling || index < links.length - 1;
      this.#within(calling, this.#redirected, () => this.line(command, true));
    }
  }

  #pipeline(line: string, cmdSyntax: boolean): void {
    if (!/[<>|]/.test(line)) return this.#command(line);
    const stages = parsePipeline(line, cmdSyntax);
    if (skipSeparators(stages[0].command) === "") return;
    this.shell.startCommand(line);
    this.#within(this.#calling || stages.length > 1, true, () => {
      runPipeline(this.shell, stages, (command) => this.#command(skipSeparators(command)));
    });
  }

  #command(typed: string): void {
    const { shell } = this;
    const line = offerToResidents(shell.dos, typed);
    const builtin = line ? findBuiltin(line) : undefined;
    if (!builtin?.keepsStatus) shell.startCommand(typed);
    if (!line) return;
    if (/^[a-z]:\\?(?:$|[ \t])/i.test(line)) return changeDrive(shell, line[0]);

    let word = /^(?:"[^"]*"?|[^ \t,;=/"])*/.exec(line)![0];
    // DOS reads ECHO.EXE as ECHO, but nobody who has such a file means that.
    let path = !builtin || EXECUTABLE.test(word) ? findProgram(shell, unquote(word)) : undefined;
    if (path === undefined && builtin) return builtin.run(shell, line.slice(builtin.name.length), this);
    // A slash starts a switch, unless only a path such as ./tool or /bin/ls makes sense of it.
    if (path === undefined && line[word.length] === "/") {
      word = /^[^ \t]*/.exec(line)![0];
      path = findProgram(shell, unquote(word));
    }
    if (path === undefined) {
      if (word[1] === ":") shell.directories.current(shell.directories.driveOf(word));
      const hostPath = shell.machine.service("hostDrives").programOffDrives(word);
      if (hostPath) {
        shell.warn(word, `${hostPath} is on no drive, and so not on PATH; give it one with --drive`);
      }
      throw new CommandError(`Bad command or file name - ${word || line}`, Status.NOT_FOUND);
    }

    // The blanks before a redirection are no argument, but some programs would take them for one.
    const tail = (this.#redirected ? trimBlanks(line) : line).slice(word.length);
    if (!/\.bat$/i.test(path)) return runProgram(shell, path, word, tail);
    this.#startBatch(new Batch(new BatchText(shell.handles, path, () => shell.codePage()), word, tail));
  }

  #startBatch(batch: Batch): void {
    const replaced = this.#calling ? undefined : this.shell.batch;
    if (replaced) replaced.ended = true;
    if (replaced && !this.#redirected) replaced.successor = batch;
    else this.#within(false, false, () => this.#runBatches(batch));
  }

  #runBatches(first: Batch): void {
    const { shell } = this;
    const { batches, echo } = shell;
    if (batches.length >= MAX_BATCH_DEPTH) {
      throw new BatchError(`Batch files are nested more than ${MAX_BATCH_DEPTH} deep - ${first.text.path}`);
    }
    const level = batches.length;
    shell.hasRunBatch = true;
    try {
      for (let batch: Batch | undefined = first; batch; batch = batch.successor) {
        batches[level] = batch;
        while (!shell.exiting && this.#step(batch));
      }
    } finally {
      batches.length = level;
      if (level === 0) shell.echo = echo;
    }
  }

  /** Runs a batch file's next line; false at its end. */
  #step(batch: Batch): boolean {
    try {
      this.#countLine();
      const line = batch.nextLine();
      if (line) this.shell.reporting(() => this.#batchLine(batch, line));
      return line !== undefined;
    } catch (error) {
      if (!(error instanceof Interrupted) || error.confirmed || !this.shell.interactive) throw error;
      error.confirmed = this.shell.ask("\r\nTerminate batch job (Y/N)?", "YN") !== "N";
      if (error.confirmed) throw error;
      return true;
    }
  }

  #batchLine(batch: Batch, { text, doubt }: BatchLine): void {
    const { shell } = this;
    stopAfterFailure(shell, text);
    if (doubt !== undefined && !/^[@ \t]*rem\b/i.test(text)) {
      shell.warn(shell.directories.longName(batch.text.path), doubt);
    }
    const line = skipSeparators(
      expandBatchLine(text, (name) => batch.parameter(name), (name) => shell.variable(name)),
    );
    if (line === "") return;
    if (shell.stepping) {
      if (shell.ask(`${line} [Y,N]?`, "YN") !== "Y") return;
    } else if (shell.echo && line[0] !== "@") shell.print(`\r\n${promptText(shell)}${line}`);
    this.line(line);
  }
}
