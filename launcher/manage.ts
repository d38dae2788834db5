/** `dosd start`, `stop`, `status`, `ps` and `reset`. */
import { Signal } from "../daemon/host/libc.ts";
import { processStatus } from "../daemon/host/processes.ts";
import { sendSignal } from "../daemon/host/signals.ts";
import { decodeHost } from "../daemon/host/text.ts";
import { currentView } from "../daemon/host/view.ts";
import { failure } from "../daemon/request/outcome.ts";
import { ROOT, VERSION } from "../daemon/server/build.ts";
import type { DaemonReport } from "../daemon/server/control.ts";
import { type Channel, packStrings } from "../daemon/server/protocol.ts";
import { connect, connectOrStart, socketPath, tagOfView } from "./connect.ts";
import { folderOf, namesIn, status } from "./files.ts";

/** `dosd status` without a daemon, as with an init script. */
const NOT_RUNNING = 3;
const ANSWER_MS = 60_000;
const EXIT_MS = 5000;

export function mainSocket(tag = 0): string {
  return socketPath(Deno.env.get("DOSD_SOCKET")?.startsWith("/") === false ? Deno.cwd() : "", tag);
}

/** The socket of the daemon for this process's view of the system, if it has its own, or else the usual one. */
function ownSocket(): string {
  const special = mainSocket(tagOfView(currentView()));
  return status(special) ? special : mainSocket();
}

/** Undefined if there is no daemon, or it left before it answered. */
function ask(channel: Channel | undefined, ...words: string[]): DaemonReport | undefined {
  if (!channel) return undefined;
  channel.send({ type: "control" }, packStrings(words));
  const answer = channel.receive(ANSWER_MS);
  channel.close();
  if (!answer && !channel.end) throw failure("the daemon does not answer; end its process, then try again");
  return answer?.type === "result" ? JSON.parse(decodeHost(answer.payload)) : undefined;
}

export function report(): DaemonReport | undefined {
  return ask(connect(ownSocket()), "status");
}

export function start(): void {
  const path = mainSocket();
  for (let attempt = 0; attempt < 4; attempt++) {
    const found = ask(connectOrStart(path), "status");
    if (found?.workers && found.root === ROOT && found.version === VERSION) return;
    if (found) ask(connect(path), "retire");
  }
  throw failure(`the daemon does not start; see ${path}.log, or run dosd doctor`);
}

async function comesTrue(condition: () => boolean): Promise<boolean> {
  for (const deadline = Date.now() + EXIT_MS; Date.now() < deadline;) {
    if (condition()) return true;
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
  return false;
}

/** Stops the daemons for other views of the system too; with `root`, only those of that installation. */
export async function stop(root?: string): Promise<void> {
  const main = mainSocket();
  const siblings = namesIn(folderOf(main)).map((name) => `${folderOf(main)}/${name}`)
    .filter((path) => path.startsWith(main) && /^-[0-9a-f]{8}$/.test(path.slice(main.length)));
  for (const path of [main, ...siblings]) {
    if (root !== undefined && ask(connect(path), "status")?.root !== root) continue;
    const stopped = ask(connect(path), "stop");
    if (!stopped) continue;
    // From another PID namespace the number would mean another process, so only the socket tells.
    if (stopped.view !== currentView()) await comesTrue(() => !status(path));
    else if (!await comesTrue(() => (processStatus(stopped.pid)?.state ?? "Z") === "Z")) {
      sendSignal(stopped.pid, Signal.KILL);
    }
  }
}

export function printStatus(): number {
  const daemon = report();
  if (!daemon) {
    console.log(`not running (socket ${ownSocket()})`);
    return NOT_RUNNING;
  }
  console.log(`running, pid ${daemon.pid}`);
  printTable([
    ["socket", daemon.socket],
    ["version", `${daemon.version} in ${daemon.root}`],
    ["uptime", `${Math.round(daemon.uptimeSeconds)} s`],
    ["launches", daemon.launches],
    ["workers", daemon.workers],
    ["programs", daemon.programs.length],
    ["sessions", daemon.sessions.length],
  ]);
  return 0;
}

export function printProcesses(): void {
  const { programs = [], sessions = [] } = report() ?? {};
  printTable([
    ["PID", "TIME", "SESSION", "COMMAND"],
    ...programs.map((
      { pid, seconds, session, command },
    ) => [pid, `${seconds.toFixed(1)}s`, session, command]),
    ...sessions.map(({ name, residents }) => ["-", "resident", name, residents]),
  ]);
}

export function reset(session?: string): void {
  const ended = ask(connect(ownSocket()), "reset", ...session === undefined ? [] : [session])?.ended;
  if (session !== undefined && !ended) console.error(`dosd: nothing was resident in session ${session}`);
}

function printTable(rows: (string | number)[][]): void {
  const cells = rows.map((row) => row.map((cell) => String(cell).replace(/\p{Cc}/gu, "?")));
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  for (const row of cells) {
    console.log(
      "%s",
      row.map((cell, column) => cell.padEnd(widths[column])).join("  ").trimEnd(),
    );
  }
}
