import { callRuntime } from "../../launcher/installation.ts";
import { ROOT } from "../../daemon/server/build.ts";
import { LaunchWorkspace } from "../support/launching.ts";
import { TEST_ENV } from "../support/workspace.ts";

export interface Footprint {
  descriptors: number;
  workers: number;
  threads: number;
  megabytes: number;
}

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** The test programs, the native shim, and a look at the daemon from outside. */
export class Rig extends LaunchWorkspace {
  readonly shim = callRuntime(ROOT, 'find_build && prepare_shim && echo "$build/dos"').output;

  constructor() {
    super("cat", "tail", "hi");
  }

  /** TMPDIR is the rig's own, and windows need no display. */
  spawn(args: string[], options: Deno.CommandOptions = {}): Deno.ChildProcess {
    const streams = { stdin: "null", stdout: "piped", stderr: "piped" } as const;
    const env = { ...TEST_ENV, TMPDIR: this.dir, SDL_VIDEODRIVER: "dummy", SDL_AUDIODRIVER: "dummy" };
    return new Deno.Command(this.shim, { args, cwd: this.dir, env, ...streams, ...options }).spawn();
  }

  /** Runs a bash script, with no time limit and the native shim as `$dos`. */
  async script(text: string): Promise<string> {
    const options = {
      args: ["-c", `exec 2>&1; ${text}`],
      cwd: this.dir,
      env: { ...TEST_ENV, dos: this.shim },
    };
    return new TextDecoder().decode((await new Deno.Command("bash", options).output()).stdout).trim();
  }

  status(field: string): number {
    return Number(new RegExp(`${field} +(\\d+)`).exec(this.sh("dosd status").stdout)?.[1]);
  }

  residentMegabytes(): number {
    const status = Deno.readTextFileSync(`/proc/${this.status("pid")}/status`);
    return Math.round(Number(/VmRSS:\s+(\d+)/.exec(status)![1]) / 1024);
  }

  stop(): void {
    this.sh("dosd stop");
  }

  /** Once the spare workers have left, and the others have tidied up. */
  async footprintAtRest(): Promise<Footprint> {
    for (let tries = 0; tries < 20 && (tries === 0 || this.status("workers") > 2); tries++) await sleep(7000);
    const pid = this.status("pid");
    await sleep(17_000);
    const status = Deno.readTextFileSync(`/proc/${pid}/status`);
    return {
      descriptors: [...Deno.readDirSync(`/proc/${pid}/fd`)].length,
      workers: this.status("workers"),
      threads: Number(/Threads:\s+(\d+)/.exec(status)![1]),
      megabytes: this.residentMegabytes(),
    };
  }
}
