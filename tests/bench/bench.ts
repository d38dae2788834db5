/** What all parts of the benchmark share: a folder, an installed dosd with its own daemon, and timing. */
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));
export const PROGRAMS = `${ROOT}tests/bench/programs/`;

/** One line of the report. */
export interface Figure {
  readonly work: string;
  readonly dosd: string;
  readonly peers: string;
  readonly result: string;
  /** Against another emulator, for the chart. */
  readonly speedUp?: number;
}

/** dosd's time beside the times of other emulators. */
export function race(work: string, dosd: number, peers: Record<string, number>): Figure {
  const [[name, fastest]] = Object.entries(peers).sort(([, a], [, b]) => a - b);
  return {
    work,
    dosd: seconds(dosd),
    peers: Object.entries(peers).map(([name, time]) => `${name} ${seconds(time)}`).join(", "),
    result: `${times(fastest / dosd)} ${name}`,
    speedUp: fastest / dosd,
  };
}

/** dosd's time beside one that it can at best come near. */
export function overhead(work: string, dosd: number, peer: string, peerTime: number): Figure {
  return {
    work,
    dosd: seconds(dosd),
    peers: `${peer} ${seconds(peerTime)}`,
    result: `${times(dosd / peerTime)} its time`,
  };
}

export function seconds(value: number): string {
  return value < 0.1 ? `${(value * 1000).toPrecision(3)} ms` : `${value.toPrecision(3)} s`;
}

export function times(ratio: number): string {
  return `${ratio.toFixed(ratio < 10 ? 2 : 1)}x`;
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export function middleOf(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** As one word of the shell. */
export function quoted(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

export class Bench {
  readonly dir: string = Deno.makeTempDirSync({ prefix: "dosd-bench-" });
  readonly #env: Record<string, string> = {
    ...Deno.env.toObject(),
    PATH: `${this.dir}/bin:${Deno.env.get("PATH")}`,
    DOSD_SOCKET: `${this.dir}/socket`,
    DOSD_OPTIONS: "",
    XDG_CONFIG_HOME: this.dir,
    SDL_VIDEODRIVER: "dummy",
    SDL_AUDIODRIVER: "dummy",
  };

  /** Each figure is the median of `runs` runs, for dosd and its peers alike. */
  constructor(readonly runs: number) {
    this.sh(`'${ROOT}launcher/dosd' install --prefix . && cp '${ROOT}examples/hello.com' .`);
  }

  close(): void {
    this.sh("dosd stop");
    Deno.removeSync(this.dir, { recursive: true });
  }

  /** Runs a shell line in the folder and gives its output. */
  sh(line: string): string {
    const options = { cwd: this.dir, env: this.#env, stdio: ["ignore", "pipe", "pipe"] as const };
    const { status, stdout, stderr } = spawnSync("sh", ["-c", line], {
      ...options,
      stdio: [...options.stdio],
      maxBuffer: Infinity,
    });
    if (status !== 0) throw new Error(`${line}: status ${status}: ${stderr}`);
    return stdout.toString();
  }

  has(command: string): boolean {
    return this.sh(`command -v ${command} || true`) !== "";
  }

  median(measure: () => number): number {
    return middleOf(Array.from({ length: this.runs }, measure));
  }

  /** The wall time of one run, which must print `expected` if that is given. */
  wallTime(line: string, expected?: string): number {
    const start = performance.now(), output = this.sh(line).trim();
    if (expected !== undefined && output !== expected) {
      throw new Error(`${line} printed "${output}", not "${expected}"`);
    }
    return (performance.now() - start) / 1000;
  }

  /** The processor time of one run. Peers get no more than this, since some sleep at their start or at ports. */
  processorTime(line: string, expected?: string): number {
    const wall = this.wallTime(
      `bash -c 'eval "$0" && times > "$1"' ${quoted(line)} ${this.dir}/used`,
      expected,
    );
    const used = [...Deno.readTextFileSync(`${this.dir}/used`).matchAll(/(\d+)m([\d.]+)s/g)];
    return Math.min(wall, used.reduce((sum, [, minutes, rest]) => sum + 60 * +minutes + +rest, 0));
  }

  time(line: string, expected: string): number {
    return this.median(() => this.wallTime(line, expected));
  }

  /** Leaves a daemon that is running, but has seen no program other than hello. */
  restart(): void {
    this.sh("dosd stop; dos hello.com; sleep 1");
  }

  timeDosd(args: string, expected: string): number {
    return this.median(() => {
      this.restart();
      return this.wallTime(`dos ${args}`, expected);
    });
  }

  /** One run of DOSBox, with its dynamic core and no limit on cycles. */
  dosboxTime(lines: readonly string[]): number {
    const settings = "[dosbox]\nmemsize=63\n[cpu]\ncore=dynamic\ncycles=max\n[mixer]\nnosound=true\n";
    Deno.writeTextFileSync(`${this.dir}/dosbox.conf`, `${settings}[autoexec]\n${lines.join("\n")}\nexit\n`);
    return this.processorTime("dosbox -conf dosbox.conf");
  }

  timeDosbox(program: string, expected: string): number {
    return this.median(() => {
      const time = this.dosboxTime(["mount c .", "c:", `${program.replaceAll("/", "\\")} > out.txt`]);
      this.wallTime("cat OUT.TXT; rm OUT.TXT", expected);
      return time;
    });
  }

  /** The median times of short commands, which run with no shell. */
  medians(commands: readonly string[], options: string): number[] {
    this.sh(
      `hyperfine -N ${options} --export-json times.json ${commands.map((line) => `'${line}'`).join(" ")}`,
    );
    const { results } = JSON.parse(Deno.readTextFileSync(`${this.dir}/times.json`));
    return results.map((result: { median: number }) => result.median);
  }
}
