import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

const SMALL_INPUT = 16384;
const home = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "dosd-test-" }));

/** The environment of this test file's own daemon, which stops when the file's tests are over. */
export const TEST_ENV = {
  PATH: Deno.env.get("PATH") ?? "",
  HOME: Deno.env.get("HOME") ?? home,
  DOSD_SOCKET: join(home, "socket"),
  XDG_CONFIG_HOME: join(home, "config"),
  XDG_STATE_HOME: join(home, "state"),
};

globalThis.addEventListener("unload", () => {
  spawnSync(join(ROOT, "launcher/dosd"), ["stop"], { env: TEST_ENV });
  Deno.removeSync(home, { recursive: true });
});

/** A temporary folder in which a test builds DOS programs and runs them through the real shim. */
export class Workspace {
  readonly dir = Deno.makeTempDirSync({ dir: home, prefix: "w" });

  path(name: string): string {
    return join(this.dir, name);
  }

  write(name: string, data: string | Uint8Array): void {
    Deno.mkdirSync(dirname(this.path(name)), { recursive: true });
    Deno.writeFileSync(this.path(name), typeof data === "string" ? new TextEncoder().encode(data) : data);
  }

  read(name: string): string {
    return Deno.readTextFileSync(this.path(name));
  }

  /** Assembles NASM source into `name`; a .COM file gets its `org`. Includes come from tests/programs. */
  assemble(name: string, source: string): void {
    this.write(`${name}.asm`, /\.com$/i.test(name) ? `org 100h\n${source}` : source);
    this.#build("nasm", ["-f", "bin", "-I", join(ROOT, "tests/programs/"), "-o", name, `${name}.asm`]);
    Deno.removeSync(this.path(`${name}.asm`));
  }

  /** Compiles C with bcc into the .COM file `name`. */
  compile(name: string, source: string): void {
    this.write("source.c", source);
    this.#build("bcc", ["-ansi", "-Md", "-o", name, "source.c"]);
    Deno.removeSync(this.path("source.c"));
  }

  dos(args: string[], options: RunOptions = {}): RunResult {
    return this.run(join(ROOT, "shim/dos"), args, options);
  }

  /** Runs a shell line, with `dos` and `dosd` on its PATH. */
  sh(line: string, options: RunOptions = {}): RunResult {
    const PATH = `${join(ROOT, "shim")}:${join(ROOT, "launcher")}:${TEST_ENV.PATH}`;
    return this.run("bash", ["-c", line], { ...options, env: { PATH, ...options.env } });
  }

  /** Runs a command in a session of its own, so that it has no terminal and a fresh VDM. */
  run(command: string, args: string[], options: RunOptions = {}): RunResult {
    const words = ["setsid", "--wait", command, ...args];
    let input = options.stdin ?? "";
    // spawnSync reads nothing until it has written everything, which a filter's full pipe would prevent.
    if (input.length > SMALL_INPUT) {
      const file = Deno.makeTempFileSync({ dir: home });
      writeFileSync(file, input);
      words.unshift("sh", "-c", 'cat "$0" | "$@"', file);
      input = "";
    }
    const { status, signal, stdout, stderr } = spawnSync(words[0], words.slice(1), {
      cwd: this.dir,
      env: { ...TEST_ENV, ...options.env },
      input,
      timeout: 120_000,
      maxBuffer: 1 << 28,
    });
    return { status, signal, bytes: stdout, stdout: stdout.toString("latin1"), stderr: stderr.toString() };
  }

  #build(tool: string, args: string[]): void {
    const { status, stderr } = this.run(tool, args);
    if (status !== 0) throw new Error(`${tool} failed: ${stderr}`);
  }
}

export interface RunOptions {
  stdin?: string | Uint8Array;
  env?: Record<string, string>;
}

export interface RunResult {
  status: number | null;
  signal: string | null;
  bytes: Uint8Array;
  /** One character for each byte. */
  stdout: string;
  stderr: string;
}
