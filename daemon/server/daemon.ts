/** The daemon's main thread. It never touches a launch: it starts workers, and decides when to leave. */
import { closeDescriptor } from "../host/descriptors.ts";
import { POLLIN, pollOne } from "../host/polling.ts";
import { liftLimits } from "../host/processes.ts";
import { Open } from "../host/files.ts";
import { adopt, lockExclusively, neutralize, openRaw } from "../host/raw_files.ts";
import { exitNow } from "../host/signals.ts";
import { sweepTemporaryDirectories, temporaryParent } from "../host/temporary_directory.ts";
import { currentView } from "../host/view.ts";
import { createFlag, createTurnstile, raiseFlag, watchForChanges } from "../host/wakeups.ts";
import { ROOT } from "./build.ts";
import { readDaemonSettings } from "./daemon_settings.ts";
import { DaemonState, folderOfSocket, Phase, WorkerState } from "./daemon_state.ts";
import { takeSessionsOver } from "./handover.ts";
import { trimLog } from "./log.ts";
import { Pool } from "./pool.ts";
import { retire } from "./reception.ts";
import { Shelf } from "./sandbox/shelf.ts";
import { Sessions } from "./sessions.ts";

const SWEEP_MS = 1000;
/** How long a stopping daemon waits for its programs to end. */
const STOP_MS = 2000;

function* foldersUnder(folder: string): Generator<string> {
  yield folder;
  for (const { name, isDirectory } of Deno.readDirSync(folder)) {
    if (isDirectory) yield* foldersUnder(`${folder}/${name}`);
  }
}

function identityOf(path: string): string | undefined {
  try {
    const { dev, ino, mtime } = Deno.lstatSync(path);
    return `${dev} ${ino} ${mtime?.getTime()}`;
  } catch {
    return undefined;
  }
}

export class Daemon {
  readonly #state: DaemonState;
  readonly #pool: Pool;
  readonly #idleExitMs: number;
  readonly #socketIdentity: string | undefined;
  #activity = { accepted: 0, time: performance.now() };
  #closed = false;

  constructor(listener: number, socketPath: string, startedBy: "client" | "systemd" | "user") {
    const { maxPrograms, idleExitSeconds } = readDaemonSettings();
    adopt(listener);
    liftLimits();
    this.#idleExitMs = idleExitSeconds * 1000;
    this.#socketIdentity = identityOf(socketPath);
    this.#state = new DaemonState({
      socketPath,
      view: currentView(),
      maxPrograms,
      activated: startedBy === "systemd",
      automatic: startedBy === "client",
      startedAt: Date.now(),
      listener,
      turnstile: createTurnstile(listener),
      stopFlag: createFlag(),
      sourceWatch: watchForChanges([
        `${ROOT}/package.json`,
        `${ROOT}/roms`,
        ...foldersUnder(`${ROOT}/daemon`),
      ]),
    });
    takeSessionsOver(this.#state);
    this.#pool = new Pool(this.#state, () => this.#followPhase());
    // What a daemon and its clients have left, if they were killed together.
    for (
      const folder of new Set([folderOfSocket(this.#state.setup), temporaryParent(Deno.env.get("TMPDIR"))])
    ) {
      sweepTemporaryDirectories(folder);
    }
    setInterval(() => this.#sweep(), Math.max(50, Math.min(SWEEP_MS, this.#idleExitMs)));
    for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"] as const) {
      Deno.addSignalListener(signal, () => {
        this.#state.enter(Phase.STOPPING);
        this.#followPhase();
      });
    }
    // With a handler, a file that grows past the limit is an error for its program and not the daemon's end.
    Deno.addSignalListener("SIGXFSZ", () => {});
  }

  #isBusy(): boolean {
    return this.#state.workersIn(WorkerState.BUSY, WorkerState.FINISHING).length > 0;
  }

  #sweep(): void {
    const state = this.#state;
    this.#pool.sweep();
    if (state.count("warmSandboxes") > 0) new Shelf(state).trim();
    if (state.setup.automatic) trimLog();
    const hasResidents = state.count("sessions") > 0 && new Sessions(state).list().length > 0;
    const accepted = state.count("accepted");
    if (accepted !== this.#activity.accepted || hasResidents || this.#isBusy()) {
      this.#activity = { accepted, time: performance.now() };
    }
    const idle = performance.now() - this.#activity.time >= this.#idleExitMs && state.count("idle") > 0;
    const unreachable = !state.setup.activated && identityOf(state.setup.socketPath) !== this.#socketIdentity;
    const stale = pollOne(state.setup.sourceWatch, POLLIN, 0);
    if (idle || unreachable || stale || (this.#pool.tainted && !hasResidents)) state.enter(Phase.RETIRING);
    this.#followPhase();
  }

  #followPhase(): void {
    const state = this.#state;
    if (state.count("phase") === Phase.SERVING) return;
    if (!this.#closed && !state.setup.activated) this.#closeSocket();
    if (state.count("phase") === Phase.STOPPING) {
      raiseFlag(state.setup.stopFlag);
      setTimeout(() => this.#leave(), STOP_MS);
    }
    if (!this.#isBusy()) this.#leave();
  }

  #leave(): void {
    new Shelf(this.#state).trim(0);
    exitNow(0);
  }

  /** Clients that were still waiting find their connection reset, and start another daemon. */
  #closeSocket(): void {
    const { socketPath, listener } = this.#state.setup;
    this.#closed = true;
    const lock = openRaw(folderOfSocket(this.#state.setup), Open.READ);
    lockExclusively(lock);
    if (this.#socketIdentity !== undefined && identityOf(socketPath) === this.#socketIdentity) {
      for (const path of [`${socketPath}.log`, socketPath]) {
        if (identityOf(path) && Deno.lstatSync(path).size === 0) Deno.removeSync(path);
      }
    }
    closeDescriptor(lock);
    retire(this.#state);
    neutralize(listener);
  }
}
