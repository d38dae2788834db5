/** The daemon's side of `dosd status`, `ps`, `reset` and `stop`. */
import { encodeHost } from "../host/text.ts";
import { ROOT, VERSION } from "./build.ts";
import { type DaemonState, Phase, WorkerState } from "./daemon_state.ts";
import { unpackStrings } from "./protocol.ts";
import { Sessions, type SessionSummary } from "./sessions.ts";

export interface RunningProgram {
  pid: number;
  seconds: number;
  session: string;
  command: string;
}

/** The answer to every command. */
export interface DaemonReport {
  pid: number;
  version: string;
  root: string;
  socket: string;
  view: string;
  uptimeSeconds: number;
  launches: number;
  workers: number;
  programs: RunningProgram[];
  sessions: SessionSummary[];
  /** How many sessions a `reset` has ended. */
  ended: number;
}

function runningPrograms(state: DaemonState): RunningProgram[] {
  const { requests } = state;
  return state.workersIn(WorkerState.BUSY).filter((worker) => requests.get(worker, "started") > 0).map(
    (worker) => {
      const [session, ...command] = requests.text(worker).split(" ");
      const seconds = (Date.now() - requests.get(worker, "started")) / 1000;
      return { pid: requests.get(worker, "pid"), seconds, session, command: command.join(" ") };
    },
  );
}

export function answerControl(state: DaemonState, payload: Uint8Array): Uint8Array {
  const [command, argument] = unpackStrings(payload);
  const sessions = new Sessions(state);
  if (command === "stop") state.enter(Phase.STOPPING);
  if (command === "retire") state.enter(Phase.RETIRING);
  const report: DaemonReport = {
    ended: command === "reset" ? sessions.reset(argument) : 0,
    pid: Deno.pid,
    version: VERSION,
    root: ROOT,
    socket: state.setup.socketPath,
    view: state.setup.view,
    uptimeSeconds: (Date.now() - state.setup.startedAt) / 1000,
    launches: state.count("launches"),
    workers: state.count("workers"),
    programs: runningPrograms(state),
    sessions: sessions.list(),
  };
  return encodeHost(JSON.stringify(report));
}
