/** Runs one compiled test, in a folder of its own, under dosd or DOSBox. */
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Finished, run } from "./process.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
/** The longest test, tw15203, makes a thousand million calls, and a busy host must not fail it. */
const TIMEOUT_SECONDS = 600;
/** DOSBox never ends after some crashes, so it gets less, and running out of it is no verdict. */
const DOSBOX_SECONDS = 30;
const KILLED = 128 + 9;
/** The tests of the file units want two folders above theirs. */
const FOLDER = "TESTS/RUN";

export interface Job {
  readonly executable: string;
  readonly files: readonly string[];
  readonly expectedStatus: number;
}

async function inFolder<T>(
  scratch: string,
  job: Job,
  work: (cwd: string, program: string, drive: string) => Promise<T>,
) {
  const drive = Deno.makeTempDirSync({ dir: scratch }), cwd = join(drive, FOLDER);
  Deno.mkdirSync(cwd, { recursive: true });
  const program = `${basename(job.executable, ".exe").slice(0, 8)}.exe`;
  Deno.copyFileSync(job.executable, join(cwd, program));
  for (const file of job.files.filter(existsSync)) Deno.copyFileSync(file, join(cwd, basename(file)));
  try {
    return await work(cwd, program, drive);
  } finally {
    Deno.removeSync(drive, { recursive: true });
  }
}

/** Has a daemon of its own, which `close` stops. */
export class Runners {
  readonly #scratch = Deno.makeTempDirSync({ prefix: "dosd-fpc-" });
  readonly #env = { DOSD_SOCKET: join(this.#scratch, "socket"), XDG_CONFIG_HOME: this.#scratch };

  dosd(job: Job, options: readonly string[]): Promise<Finished> {
    const dos = [join(ROOT, "shim/dos"), "--separate", "--timeout", `${TIMEOUT_SECONDS}`, ...options];
    return inFolder(
      this.#scratch,
      job,
      (cwd, program, drive) =>
        run([...dos, "--case", "keep", "--drive", `C=${drive}`, program], { cwd, env: this.#env }),
    );
  }

  /** Whether DOSBox gives the expected status, if it ends in time. `extraFiles` go beside the program. */
  dosboxPasses(job: Job, extraFiles: readonly string[]): Promise<boolean | undefined> {
    return inFolder(
      this.#scratch,
      { ...job, files: [...job.files, ...extraFiles] },
      async (cwd, program, drive) => {
        const status = job.expectedStatus;
        const batch = [
          program,
          `if errorlevel ${status + 1} exit`,
          `if not errorlevel ${status} exit`,
          "echo>passed",
          "exit",
        ];
        Deno.writeTextFileSync(join(cwd, "run.bat"), batch.map((line) => `${line}\r\n`).join(""));
        const start = `mount c ${drive}\nc:\ncd ${FOLDER.replace("/", "\\")}\nrun.bat\n`;
        Deno.writeTextFileSync(
          join(cwd, "dosbox.conf"),
          `[cpu]\ncycles=max\n[dosbox]\nmemsize=63\n[autoexec]\n${start}`,
        );
        const env = { SDL_VIDEODRIVER: "dummy", SDL_AUDIODRIVER: "dummy" };
        const dosbox = ["timeout", "-s", "KILL", `${DOSBOX_SECONDS}`, "dosbox", "-conf", "dosbox.conf"];
        const killed = (await run(dosbox, { cwd, env })).status === KILLED;
        return existsSync(join(cwd, "PASSED")) || (killed ? undefined : false);
      },
    );
  }

  async close(): Promise<void> {
    await run([join(ROOT, "launcher/dosd"), "stop"], { cwd: ROOT, env: this.#env });
    Deno.removeSync(this.#scratch, { recursive: true });
  }
}
