/** A module shares its thread with later requests. While it runs, the globals that it may use are its request's. */
import { encodeHost } from "../../host/text.ts";
import type { Caller } from "../../request/caller.ts";

const CONSOLE_METHODS = ["log", "info", "debug", "warn", "error", "trace", "dir", "table", "assert"] as const;
const TIMERS = [["setTimeout", clearTimeout], ["setInterval", clearInterval], [
  "setImmediate",
  clearImmediate,
]] as const;
const STACK_FRAMES = 30;

let isThreadGuarded = false;

/** Keeps what a module leaves behind, such as the callback of a read, from ending the thread or the daemon. */
function guardThread(): void {
  if (isThreadGuarded) return;
  isThreadGuarded = true;
  addEventListener("error", (event) => {
    event.preventDefault();
    console.error(`dosd: a VDD's callback failed: ${event.message}`);
  });
  // A process's own thread has to be able to end it.
  if ("WorkerGlobalScope" in globalThis) {
    for (const [owner, name, refusal] of exits()) Reflect.set(owner, name, refusal);
  }
}

function exits() {
  const refusal = (name: string) => () => {
    throw new Error(`it called ${name}(); a VDD ends its request with vdm.fail()`);
  };
  return [[Deno, "exit", refusal("Deno.exit")], [process, "exit", refusal("process.exit")]] as const;
}

export class ModuleGlobals {
  /** Writes one line. Once there is a machine, it is set to keep lines in order with the program's output. */
  writeLine: (line: string) => void;
  /** Settles with the first error that a callback throws, after which a module may never finish loading. */
  readonly strayError: Promise<unknown>;
  readonly #undo: (() => void)[] = [];
  /** The timers that have not fired, each with what clears it. */
  readonly #timers = new Map<unknown, (timer: never) => void>();

  constructor(caller: Caller) {
    this.writeLine = (line) => caller.write(caller.fds[2], encodeHost(`${line}\n`));
    guardThread();
    this.strayError = new Promise((resolve) => {
      const listener = ({ error }: ErrorEvent) => resolve(error);
      addEventListener("error", listener);
      this.#undo.push(() => removeEventListener("error", listener));
    });
    this.#replace(Error, "stackTraceLimit", STACK_FRAMES);
    for (const [owner, name, refusal] of exits()) this.#replace(owner, name, refusal);
    this.#redirectConsole();
    for (const [name, clear] of TIMERS) this.#trackTimers(name, clear);
  }

  /** Stops the timers that are left, and puts the globals back. */
  restore(): void {
    for (const [timer, clear] of this.#timers) clear(timer as never);
    for (const step of this.#undo.reverse()) step();
  }

  #replace(owner: object, name: string, value: unknown): void {
    const before = Reflect.get(owner, name);
    Reflect.set(owner, name, value);
    this.#undo.push(() => Reflect.set(owner, name, before));
  }

  #redirectConsole(): void {
    let theirs: Console | undefined;
    const stdout = { write: (text: string) => this.writeLine(text.replace(/\n$/, "")) } as NodeJS.WriteStream;
    for (const name of CONSOLE_METHODS) {
      this.#replace(console, name, (...values: unknown[]) => {
        theirs ??= new (process.getBuiltinModule("node:console").Console)({
          stdout,
          ignoreErrors: false,
          colorMode: false,
        });
        Reflect.apply(theirs[name], theirs, values);
      });
    }
  }

  #trackTimers(name: string, clear: (timer: never) => void): void {
    const start = Reflect.get(globalThis, name);
    this.#replace(globalThis, name, (...args: unknown[]) => {
      const timer = start(...args);
      this.#timers.set(timer, clear);
      return timer;
    });
  }
}
