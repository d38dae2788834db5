import {
  ByteQueue,
  CallTable,
  farPointer,
  farToLinear,
  fromBcd,
  hex,
  invocationOf,
  lazy,
  linear,
  portsOf,
  struct,
  toBcd
} from "./shared.js";

// launcher/library/node_command.ts
import { spawn, spawnSync } from "node:child_process";
import { constants } from "node:os";
import process from "node:process";
import { Readable, Writable } from "node:stream";
var NODE_STDIO = { piped: "pipe", inherit: "inherit", null: "ignore" };
function statusOf(code, signal) {
  return { success: code === 0, code: signal ? 128 + constants.signals[signal] : code, signal };
}
async function collect(stream) {
  return new Uint8Array(await new Response(stream).arrayBuffer());
}
var RunningProgram = class {
  status;
  #child;
  #stdin;
  #stdout;
  #stderr;
  constructor(child, signal) {
    this.#child = child;
    this.#stdin = child.stdin && Writable.toWeb(child.stdin);
    [this.#stdout, this.#stderr] = [child.stdout, child.stderr].map((stream) => stream && Readable.toWeb(stream));
    const stop = () => this.kill();
    if (signal?.aborted) stop();
    signal?.addEventListener("abort", stop);
    this.status = new Promise((resolve, reject) => {
      child.once("error", reject).once("exit", (code, signal2) => resolve(statusOf(code, signal2)));
    }).finally(() => signal?.removeEventListener("abort", stop));
  }
  get pid() {
    return this.#child.pid;
  }
  get stdin() {
    return piped(this.#stdin, "stdin");
  }
  get stdout() {
    return piped(this.#stdout, "stdout");
  }
  get stderr() {
    return piped(this.#stderr, "stderr");
  }
  async output() {
    const [status, stdout, stderr] = await Promise.all([
      this.status,
      collect(this.#stdout),
      collect(this.#stderr)
    ]);
    return { ...status, stdout, stderr };
  }
  kill(signal = "SIGTERM") {
    this.#child.kill(signal);
  }
  ref() {
    this.#child.ref();
  }
  unref() {
    this.#child.unref();
  }
};
function piped(stream, name) {
  if (stream) return stream;
  throw new TypeError(`${name} is not piped; give the option ${name}: "piped"`);
}
var DosCommand = class {
  #invocation;
  /** `program` is a .COM, .EXE or .BAT file or a built-in command, found as `dos` finds it. */
  constructor(program, options = {}) {
    this.#invocation = invocationOf(program, options, process.env);
  }
  /** Starts it. Unless the options say otherwise, it has this process's three streams. */
  spawn() {
    return this.#start(this.#settings("inherit", "inherit"));
  }
  /** Runs it to its end. Unless the options say otherwise, it gets no input, and its output is collected. */
  output() {
    return this.#start(this.#collectingSettings()).output();
  }
  outputSync() {
    const { executable, args } = this.#invocation;
    const result = spawnSync(executable, args, { ...this.#collectingSettings(), maxBuffer: Infinity });
    if (result.error) throw result.error;
    const [stdout, stderr] = [result.stdout, result.stderr].map((bytes) => new Uint8Array(bytes ?? []));
    return { ...statusOf(result.status, result.signal), stdout, stderr };
  }
  #start(settings) {
    const { executable, args, signal } = this.#invocation;
    return new RunningProgram(spawn(executable, args, settings), signal);
  }
  #collectingSettings() {
    if (this.#invocation.stdin === "piped") throw new TypeError("a piped stdin needs spawn()");
    return this.#settings("null", "piped");
  }
  #settings(input, output) {
    const { cwd, env, clearEnv, stdin = input, stdout = output, stderr = output } = this.#invocation;
    const stdio = [stdin, stdout, stderr].map((choice) => NODE_STDIO[choice]);
    return { cwd, env: { ...!clearEnv && process.env, ...env }, stdio };
  }
};
export {
  ByteQueue,
  CallTable,
  DosCommand,
  farPointer,
  farToLinear,
  fromBcd,
  hex,
  lazy,
  linear,
  portsOf,
  struct,
  toBcd
};
