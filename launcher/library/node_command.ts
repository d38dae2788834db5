/** `DosCommand` for Node, in the shape of `Deno.Command`, so that one program runs on both. */
import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { constants } from "node:os";
import process from "node:process";
import { Readable, Writable } from "node:stream";
import { type DosCommandOptions, type Invocation, invocationOf, type Stdio } from "./invocation.ts";

export interface CommandStatus {
  success: boolean;
  /** The errorlevel, one of dosd's own from 124 to 127, or 128 plus a signal's number. */
  code: number;
  signal: string | null;
}

/** A stream that was not piped is empty. */
export interface CommandOutput extends CommandStatus {
  readonly stdout: Uint8Array;
  readonly stderr: Uint8Array;
}

/** A running program. Asking for a stream that was not piped throws. */
export interface DosProcess {
  readonly pid: number;
  readonly stdin: WritableStream<Uint8Array>;
  readonly stdout: ReadableStream<Uint8Array>;
  readonly stderr: ReadableStream<Uint8Array>;
  readonly status: Promise<CommandStatus>;
  /** Waits for the end, and collects the piped streams. */
  output(): Promise<CommandOutput>;
  kill(signal?: string): void;
  ref(): void;
  unref(): void;
}

const NODE_STDIO = { piped: "pipe", inherit: "inherit", null: "ignore" } as const;

function statusOf(code: number | null, signal: NodeJS.Signals | null): CommandStatus {
  return { success: code === 0, code: signal ? 128 + constants.signals[signal] : code!, signal };
}

async function collect(stream: ReadableStream<Uint8Array> | null): Promise<Uint8Array> {
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

class RunningProgram implements DosProcess {
  readonly status: Promise<CommandStatus>;
  readonly #child: ChildProcess;
  readonly #stdin: WritableStream<Uint8Array> | null;
  readonly #stdout: ReadableStream<Uint8Array> | null;
  readonly #stderr: ReadableStream<Uint8Array> | null;

  constructor(child: ChildProcess, signal: AbortSignal | undefined) {
    this.#child = child;
    this.#stdin = child.stdin && Writable.toWeb(child.stdin) as WritableStream<Uint8Array>;
    [this.#stdout, this.#stderr] = [child.stdout, child.stderr]
      .map((stream) => stream && Readable.toWeb(stream) as ReadableStream<Uint8Array>);
    // Node's own `signal` option would reject, where Deno gives a status.
    const stop = () => this.kill();
    if (signal?.aborted) stop();
    signal?.addEventListener("abort", stop);
    this.status = new Promise<CommandStatus>((resolve, reject) => {
      child.once("error", reject).once("exit", (code, signal) => resolve(statusOf(code, signal)));
    }).finally(() => signal?.removeEventListener("abort", stop));
  }

  get pid(): number {
    return this.#child.pid!;
  }
  get stdin(): WritableStream<Uint8Array> {
    return piped(this.#stdin, "stdin");
  }
  get stdout(): ReadableStream<Uint8Array> {
    return piped(this.#stdout, "stdout");
  }
  get stderr(): ReadableStream<Uint8Array> {
    return piped(this.#stderr, "stderr");
  }

  async output(): Promise<CommandOutput> {
    const [status, stdout, stderr] = await Promise.all([
      this.status,
      collect(this.#stdout),
      collect(this.#stderr),
    ]);
    return { ...status, stdout, stderr };
  }

  kill(signal = "SIGTERM"): void {
    this.#child.kill(signal as NodeJS.Signals);
  }
  ref(): void {
    this.#child.ref();
  }
  unref(): void {
    this.#child.unref();
  }
}

function piped<Stream>(stream: Stream | null, name: string): Stream {
  if (stream) return stream;
  throw new TypeError(`${name} is not piped; give the option ${name}: "piped"`);
}

/** A DOS program. Nothing is thrown for a failure of its own or of dosd's: `code` and stderr tell of it. */
export class DosCommand {
  readonly #invocation: Invocation;

  /** `program` is a .COM, .EXE or .BAT file or a built-in command, found as `dos` finds it. */
  constructor(program: string | URL, options: DosCommandOptions = {}) {
    this.#invocation = invocationOf(program, options, process.env);
  }

  /** Starts it. Unless the options say otherwise, it has this process's three streams. */
  spawn(): DosProcess {
    return this.#start(this.#settings("inherit", "inherit"));
  }

  /** Runs it to its end. Unless the options say otherwise, it gets no input, and its output is collected. */
  output(): Promise<CommandOutput> {
    return this.#start(this.#collectingSettings()).output();
  }

  outputSync(): CommandOutput {
    const { executable, args } = this.#invocation;
    const result = spawnSync(executable, args, { ...this.#collectingSettings(), maxBuffer: Infinity });
    if (result.error) throw result.error;
    const [stdout, stderr] = [result.stdout, result.stderr].map((bytes) => new Uint8Array(bytes ?? []));
    return { ...statusOf(result.status, result.signal), stdout, stderr };
  }

  #start(settings: object): DosProcess {
    const { executable, args, signal } = this.#invocation;
    return new RunningProgram(spawn(executable, args, settings), signal);
  }

  #collectingSettings() {
    if (this.#invocation.stdin === "piped") throw new TypeError("a piped stdin needs spawn()");
    return this.#settings("null", "piped");
  }

  #settings(input: Stdio, output: Stdio) {
    const { cwd, env, clearEnv, stdin = input, stdout = output, stderr = output } = this.#invocation;
    const stdio = [stdin, stdout, stderr].map((choice) => NODE_STDIO[choice]);
    return { cwd, env: { ...!clearEnv && process.env, ...env }, stdio };
  }
}
