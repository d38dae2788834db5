/** The kills of the mixed trial, and which jobs each of them may hurt. */
import { processStatus } from "../../daemon/host/processes.ts";
import { connectTo } from "../../daemon/host/sockets.ts";
import { decodeHost } from "../../daemon/host/text.ts";
import { Channel, packStrings } from "../../daemon/server/protocol.ts";
import { TEST_ENV } from "../support/workspace.ts";
import type { Job } from "./jobs.ts";
import { type Rig, sleep } from "./rig.ts";

export const HANG_MS = 60_000;

export interface RunningJob {
  readonly job: Job;
  readonly shim: Deno.ChildProcess;
  /** Whether a strike may have made it fail. */
  excused: boolean;
}

/** What a strike needs of the trial. */
export interface Arena {
  readonly rig: Rig;
  readonly running: ReadonlySet<RunningJob>;
  /** Excuses the jobs that match and that run at any time during `action`. */
  hurting(matches: (job: RunningJob) => boolean, action: () => Promise<void>): Promise<void>;
}

/** False if there was nothing to strike just now. */
type Strike = (arena: Arena) => Promise<boolean>;

function daemonPid(): number | undefined {
  const socket = connectTo(TEST_ENV.DOSD_SOCKET);
  if (socket < 0) return undefined;
  const channel = new Channel(socket);
  channel.send({ type: "control" }, packStrings(["status"]));
  const answer = channel.receive(HANG_MS);
  channel.close();
  return answer?.type === "result" ? JSON.parse(decodeHost(answer.payload)).pid : undefined;
}

async function childOfDaemon(name: string): Promise<number | undefined> {
  const daemon = daemonPid();
  if (!daemon) return undefined;
  const { stdout } = await new Deno.Command("pgrep", { args: ["-n", "-P", `${daemon}`, "-f", `^${name}`] })
    .output();
  return parseInt(decodeHost(stdout)) || undefined;
}

async function until(what: string, condition: () => boolean): Promise<void> {
  for (const deadline = Date.now() + HANG_MS; !condition(); await sleep(2)) {
    if (Date.now() > deadline) throw new Error(`${what} hung`);
  }
}

async function kill(
  arena: Arena,
  pid: number | undefined,
  signal: Deno.Signal,
  hurts: (job: RunningJob) => boolean,
) {
  if (!pid) return false;
  let isHit = true;
  await arena.hurting(hurts, async () => {
    try {
      Deno.kill(pid, signal);
    } catch {
      isHit = false;
    }
    await until(`process ${pid}, after ${signal},`, () => (processStatus(pid)?.state ?? "Z") === "Z");
  });
  return isHit;
}

function strikeShim(signal: Deno.Signal): Strike {
  return (arena) => {
    const [victim] = arena.running;
    return kill(arena, victim?.shim.pid, signal, (job) => job === victim);
  };
}

function strikeDaemon(signal: Deno.Signal): Strike {
  return (arena) => kill(arena, daemonPid(), signal, () => true);
}

/** A program of the strike's own must fail with one line of that kind, unless the daemon is struck too. */
async function expectFailure(shim: Deno.ChildProcess, status: number, line: RegExp): Promise<void> {
  const timer = setTimeout(() => shim.kill("SIGKILL"), HANG_MS);
  const { code, stderr } = await shim.output();
  clearTimeout(timer);
  if (code !== status || !line.test(decodeHost(stderr))) {
    throw new Error(`instead of ${line}, status ${code}: ${decodeHost(stderr)}`);
  }
}

async function strikeViewer(arena: Arena): Promise<boolean> {
  const shim = arena.rig.spawn(["--window", "picture.com", "stay"]);
  let hasEnded = false, isHit = false;
  const verdict = expectFailure(shim, 125, /^dos: .*window is gone.*\n$/).finally(() => hasEnded = true);
  verdict.catch(() => {});
  // The newest viewer may be another job's.
  while (!hasEnded) {
    const viewer = await childOfDaemon("dosd-viewer");
    isHit = await kill(arena, viewer, "SIGKILL", ({ job }) => job.args.includes("--window")) || isHit;
    await sleep(20);
  }
  await verdict;
  return isHit;
}

/** No signal ends one thread alone. A module can, or keep it until the main thread gives it up. */
function strikeWorker(module: string, options: string[], status: number, line: RegExp): Strike {
  return async ({ rig }) => {
    rig.write("strike.js", `export default { name: "strike", attach() { ${module} } };`);
    await expectFailure(rig.spawn([...options, "--vdd", "strike.js", "hi"]), status, line);
    return true;
  };
}

export const STRIKES: Readonly<Record<string, readonly [weight: number, Strike]>> = {
  "shims killed": [35, strikeShim("SIGKILL")],
  "shims terminated": [20, strikeShim("SIGTERM")],
  "sandbox processes killed": [15, async (arena) => {
    const pid = await childOfDaemon("dosd-sandbox");
    return kill(arena, pid, "SIGKILL", ({ job }) => job.args.includes("--sandbox"));
  }],
  "worker threads ended": [6, strikeWorker("self.close(); for (;;);", [], 125, /^dos: .*worker.*\n$/)],
  "worker threads stuck": [2, strikeWorker("for (;;);", ["--timeout", "0.1"], 124, /^dos: timed out.*\n$/)],
  "viewers killed": [15, strikeViewer],
  "daemons killed": [5, strikeDaemon("SIGKILL")],
  "daemons terminated": [2, strikeDaemon("SIGTERM")],
};
