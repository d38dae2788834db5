import { Status } from "../request/outcome.ts";
import { Batch } from "./batch.ts";
import { BatchText } from "./batch_text.ts";
import { changeDrive } from "./commands/drives.ts";
import { findBuiltin } from "./commands/table.ts";
import { BatchError, CommandError, Interrupted } from "./errors.ts";
import { offerToResidents } from "./extensions.ts";
import { EXECUTABLE, findProgram, runProgram } from "./programs.ts";
import { promptText } from "./prompt_text.ts";
import { runPipeline, withRedirections } from "./redirection.ts";
import type { Runner, Shell } from "./shell.ts";
import {
  checkLength,
  expandBatchLine,
  expandTypedLine,
  parsePipeline,
  skipSeparators,
  unquote,
} from "./syntax.ts";
import { trimBlanks } from "./text.ts";

const MAX_BATCH_DEPTH = 128;
/** Of lines within lines: batch files, IF, FOR and CALL together. */
const MAX_LINE_DEPTH = 600;
const LINES_BETWEEN_POLLS = 256;

/** These decide for themselves what their redirections and pipes belong to. */
const COMPOUND = /^(?:(?:if|for)[ \t,;=]|rem[ \t,;=]+[^ \t>])/i;

/** Runs command lines and batch files. */
export class Interpreter implements Runner {
  #depth = 0;
  #lines = 0;
  /** Whether a batch file that starts now returns to the present one. */
  #calling = false;
  /** Whether a batch file that starts now must finish before the command does, for it is redirected. */
  #redirected = false;
  #warnedOfLoss = false;

  constructor(readonly shell: Shell) {}

  /** Runs a line from outside any batch file, and reports its failure. Only Ctrl-C is thrown. */
  typedLine(line: string): void {
    try {
      this.call(expandTypedLine(line, (name) => this.shell.variable(name)));
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      this.shell.report(error);
    }
  }

  call(line: string): void {
    this.#within(true, false, () => this.line(line));
  }

  line(line: string): void {
    this.#countLine();
    const text = skipSeparators(checkLength(line)).replace(/^@[@ \t]*/, "");
    if (text === "" || text[0] === ":") return;
    if (this.#depth >= MAX_LINE_DEPTH) throw new BatchError("Commands are nested too deeply");
    this.#depth++;
    try {
      this.shell.reporting(() => COMPOUND.test(text) ? this.#command(text) : this.#pipeline(text));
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

  #pipeline(line: string): void {
    if (!/[<>|]/.test(line)) return this.#command(line);
    const stages = parsePipeline(line);
    this.#within(this.#calling || stages.length > 1, true, () => {
      runPipeline(this.shell, stages, (stage) => {
        withRedirections(
          this.shell,
          stage,
          () => this.shell.reporting(() => this.#command(skipSeparators(stage.command))),
        );
      });
    });
  }

  #command(typed: string): void {
    const { shell } = this;
    const line = offerToResidents(shell.dos, typed);
    if (!line) return;
    if (/^[a-z]:\\?(?:$|[ \t])/i.test(line)) return changeDrive(shell, line[0]);

    let word = /^(?:"[^"]*"?|[^ \t,;=/"])*/.exec(line)![0];
    const builtin = findBuiltin(line);
    // DOS reads ECHO.EXE as ECHO, but nobody who has such a file means that.
    let path = !builtin || EXECUTABLE.test(word) ? findProgram(shell, unquote(word)) : undefined;
    if (!builtin?.keepsStatus) shell.failure = 0;
    if (path === undefined && builtin) return builtin.run(shell, line.slice(builtin.name.length), this);
    // A slash starts a switch, unless only a path such as ./tool or /bin/ls makes sense of it.
    if (path === undefined && line[word.length] === "/") {
      word = /^[^ \t]*/.exec(line)![0];
      path = findProgram(shell, unquote(word));
    }
    if (path === undefined) {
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
      if (line) this.shell.reporting(() => this.#batchLine(batch, line.text, line.lost));
      return line !== undefined;
    } catch (error) {
      if (!(error instanceof Interrupted) || error.confirmed || !this.shell.interactive) throw error;
      error.confirmed = this.shell.ask("\r\nTerminate batch job (Y/N)?", "YN") !== "N";
      if (error.confirmed) throw error;
      return true;
    }
  }

  #batchLine(batch: Batch, text: string, lost: string | undefined): void {
    const { shell } = this;
    if (lost !== undefined && !this.#warnedOfLoss && !/^[@ \t]*rem\b/i.test(text)) {
      this.#warnedOfLoss = true;
      const page = shell.codePage();
      shell.machine.warn(
        `${page.toUnicode(batch.text.path)}: code page ${page.number} has no "${lost}", so it became "_"; ` +
          "choose another with --codepage",
      );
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
