/** Runs a request's command. */
import { describeErrno, Errno, Signal } from "../../host/libc.ts";
import type { Command } from "../../request/options.ts";
import { failure, killedBy, Status } from "../../request/outcome.ts";
import { isBuiltinName } from "./builtin_names.ts";
import { attempt, DosError, Errors } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { hostCommandFor, runHostProgram } from "../process/host_programs.ts";
import type { Image } from "../process/image.ts";
import { Ending } from "../process/lifecycle.ts";
import { createProcess, MAX_COM_SIZE, paragraphsNeeded } from "../process/loader.ts";
import { isDosProgram, type ProgramFile, withProgram } from "../process/program_file.ts";
import { commandTail, defaultFcbs, MAX_TAIL, toDosText } from "./arguments.ts";
import { findProgram, type FoundProgram } from "./find_program.ts";
import { kindOnHost } from "./host_to_dos.ts";
import { warnOfMissedFiles } from "./missed_files.ts";
import { withoutOverflow } from "./overflow.ts";
import { BATCH_READER, builtInReader, programReader, type Reader } from "./readers.ts";
import { announceWords, rewriteArguments } from "./rewriting.ts";
import { residentHint, residentNames, runChild } from "./root_process.ts";
import { watchConversions } from "./unused_words.ts";
import { environmentText } from "./variables.ts";

function refusal(name: string, reason: string): Error {
  return failure(`${name}: ${reason}`, Status.NOT_DOS);
}

function explain(kernel: Kernel, name: string, error: unknown, program?: ProgramFile): unknown {
  if (!(error instanceof DosError)) return error;
  if (error === Errors.badFormat) return refusal(name, "its EXEPACK data are corrupt");
  if (error !== Errors.outOfMemory || !program) return refusal(name, `cannot be loaded: ${error.message}`);
  const needed = Math.ceil(paragraphsNeeded(program.image) / 64), free = kernel.arena.largest() >> 6;
  const hint = residentHint(attempt(() => residentNames(kernel)) ?? []);
  return failure(`${name}: too large for memory: it needs ${needed} KB, and ${free} KB are free${hint}`);
}

/** The commands of one request, with its environment. */
export class Commands {
  constructor(private readonly kernel: Kernel, private readonly variables: ReadonlyMap<string, string>) {}

  /** Returns the errorlevel. */
  run(command: Command): number {
    const { kernel } = this;
    if (command.kind === "prompt") return this.#runShell("");
    if (command.kind === "line") {
      announceWords(kernel, command.line);
      return this.#runShell(` /C ${toDosText(kernel, command.line)}`);
    }
    const { name, args } = command;
    // COMMAND.COM would take redirections and quotes out of the arguments.
    if (/^host$/i.test(name) && args.length > 0) return this.#runOnHost(args[0], "a host program", args);
    if (isBuiltinName(name)) {
      return this.#withArguments(
        name,
        args,
        builtInReader(name),
        (text) => this.#runShell(` /C ${name}${text}`),
      );
    }
    const found = this.find(name);
    if (!found) {
      if (name.includes("/") && kindOnHost(kernel, name) === "directory") {
        throw refusal(name, "is a directory");
      }
      const hint = name.includes("/") ? "no such file" : "not found in the current directory or on DOSPATH";
      throw failure(`${name}: ${hint}`, Status.NOT_FOUND);
    }
    return this.#runProgram(name, found, args);
  }

  find(name: string): FoundProgram | undefined {
    return findProgram(this.kernel, name, this.variables.get("PATH") ?? "");
  }

  #withArguments(name: string, args: string[], reader: Reader, run: (text: string) => number): number {
    const { kernel } = this, { text, conversions } = rewriteArguments(kernel, args, reader);
    const warnOfUnused = watchConversions(kernel, name, conversions, reader.hasTail);
    const tail = toDosText(kernel, text), errorlevel = run(tail);
    warnOfUnused(errorlevel);
    if (reader.hasTail) warnOfMissedFiles(kernel, name, tail);
    return errorlevel;
  }

  #runShell(tail: string): number {
    const name = this.kernel.page.toUnicode(this.variables.get("COMSPEC") ?? ""), shell = this.find(name);
    if (!shell) throw failure(`COMSPEC names "${name}", which does not exist`, Status.NOT_FOUND);
    return this.#open(name, shell, (program) => {
      if (!isDosProgram(program)) throw refusal(name, "COMSPEC is not a DOS program");
      return this.#start(name, program, tail);
    });
  }

  #runProgram(name: string, found: FoundProgram, args: string[]): number {
    const { path } = found.resolved;
    return this.#open(name, found, (program) => {
      if (/\.bat$/i.test(path) && (program.image.kind === "com" || program.fileSize === 0)) {
        return this.#withArguments(
          name,
          args,
          BATCH_READER,
          (text) => this.#runShell(` /C ${found.dosPath}${text}`),
        );
      }
      if (!isDosProgram(program)) return this.#runForeign(name, program, args);
      if (program.image.kind === "com" && !/\.(com|exe)$/i.test(path)) {
        throw refusal(name, "not a DOS program: it has no MZ header, and is not named .COM or .BAT");
      }
      if (args.length === 0) return this.#start(name, program, "");
      return this.#withArguments(
        name,
        args,
        programReader(program),
        (text) => this.#start(name, program, text),
      );
    });
  }

  #open<T>(name: string, { resolved, dosPath }: FoundProgram, action: (program: ProgramFile<Image>) => T): T {
    try {
      return withProgram(this.kernel, resolved, dosPath, action);
    } catch (error) {
      throw explain(this.kernel, name, error);
    }
  }

  #start(name: string, program: ProgramFile, text: string): number {
    const { kernel } = this, { image } = program;
    if (image.kind === "com" && image.size > MAX_COM_SIZE) {
      throw refusal(name, `too large for a .COM program: ${image.size} bytes, of ${MAX_COM_SIZE} at most`);
    }
    const { tail, variables: own } = withoutOverflow(kernel, program, {
      tail: text,
      variables: this.variables,
    });
    const variables = environmentText(
      tail.length > MAX_TAIL ? new Map(own).set("CMDLINE", program.dosPath + tail) : own,
    );
    const launch = { variables, tail: commandTail(tail), fcbs: defaultFcbs(kernel, tail) };
    const result = runChild(kernel, (link) => {
      try {
        return createProcess(kernel, program, { ...launch, ...link });
      } catch (error) {
        throw explain(kernel, name, error, program);
      }
    });
    if (result >> 8 === Ending.BREAK) throw killedBy(Signal.INT);
    if (result >> 8 === Ending.CRITICAL_ERROR) throw failure(`${name}: aborted after a device error`);
    return result & 0xff;
  }

  #runForeign(name: string, program: ProgramFile<Image>, args: string[]): number {
    const { image } = program, command = hostCommandFor(this.kernel, program);
    if (image.kind === "invalid") throw refusal(name, image.reason);
    const what = image.kind === "windows" ? image.description : "a host program";
    if (!command) {
      throw refusal(
        name,
        `${what}, not a DOS program; --windows-handler names what runs those, and --dos-stub runs its DOS part`,
      );
    }
    return this.#runOnHost(name, what, [...command, ...args]);
  }

  #runOnHost(name: string, what: string, argv: string[]): number {
    if (this.kernel.machine.options.sandbox) throw refusal(name, `${what}, which --sandbox does not run`);
    const status = runHostProgram(this.kernel, argv);
    if (status >= 0) return status;
    throw failure(
      `cannot run ${argv[0]}: ${describeErrno(status)}`,
      status === -Errno.ENOENT ? Status.NOT_FOUND : Status.NOT_DOS,
    );
  }
}
