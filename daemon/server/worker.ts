/** A worker thread: it waits on the daemon's socket itself, and runs one request after another. */
import { reapEnded } from "../host/children.ts";
import { closeDescriptor } from "../host/descriptors.ts";
import { Open } from "../host/files.ts";
import { trimHeap } from "../host/heap.ts";
import { Errno } from "../host/libc.ts";
import { nap, POLLIN, pollOne } from "../host/polling.ts";
import { ownThreadId, unshareUmask } from "../host/processes.ts";
import { openRaw } from "../host/raw_files.ts";
import { acceptFrom } from "../host/sockets.ts";
import { encodeHost } from "../host/text.ts";
import { awaitTurnstile, releaseTurnstile } from "../host/wakeups.ts";
import type { Options } from "../request/options.ts";
import type { Outcome } from "../request/outcome.ts";
import type { Vdd } from "../vdd/vdd.ts";
import type { VdmImage } from "../vdm/image.ts";
import { Runner } from "../vdm/runner.ts";
import { DaemonState, folderOfSocket, KEPT_WORKERS, Phase, WorkerState } from "./daemon_state.ts";
import { logStrayRejection } from "./log.ts";
import { REQUESTS_PER_TURN, WARM_UP_AFTER_MS } from "./pacing.ts";
import type { WorkerNews, WorkerStart } from "./pool.ts";
import { Channel, sendOutcome } from "./protocol.ts";
import { type Launch, ownAllowance, receiveLaunch } from "./reception.ts";
import { rehearseRequest } from "./rehearsal.ts";
import { RemoteCaller } from "./remote_caller.ts";
import { runApart, runsApart, type Surroundings } from "./sandbox/run.ts";
import { Shelf } from "./sandbox/shelf.ts";
import { endedWell, execute, serve } from "./serve.ts";
import { type Lease, Sessions, type StoredImage } from "./sessions.ts";

/** A worker that has had nothing to do for so long leaves, unless it is one of the last. */
const IDLE_MS = 5000;
/** By then V8 has optimised what the warm-up ran, and the memory that it took for that can go. */
const OPTIMISED_AFTER_MS = 400;
/** V8 hands back what one collection has freed only during a later one. */
const TIDIES = 3;
/** Compiled code outlasts so many idle spells: the pauses within a build, but not those between builds. */
const CODE_KEPT_TURNS = 7;
const FIRST_MESSAGE_MS = 5000;
/** After these errors of `accept` the caller stays in the queue. */
const STARVED: readonly number[] = [Errno.EMFILE, Errno.ENFILE, Errno.ENOMEM];
const STARVED_NAP_MS = 20;
const STAND_BACK_MS = 1;

const scope = self as unknown as {
  onmessage: ((event: MessageEvent<WorkerStart>) => void) | null;
  postMessage(news: WorkerNews): void;
  gc?(options: object): void;
};

function describe({ command }: Options): string {
  if (command.kind === "program") return [command.name, ...command.args].join(" ");
  return command.kind === "line" ? command.line : "(prompt)";
}

class RequestLoop {
  readonly #state: DaemonState;
  readonly #row: number;
  readonly #sessions: Sessions;
  readonly #buffer = new Uint8Array(32768);
  readonly #runner: Runner;
  readonly #sandboxes: Surroundings;
  /** Given up when descriptors have run out, so that a caller can still be told so. */
  #reserve = -1;

  constructor({ handle, row }: WorkerStart) {
    this.#runner = new Runner();
    this.#state = new DaemonState(handle.setup, handle.buffers);
    this.#row = row;
    this.#sessions = new Sessions(this.#state);
    this.#sandboxes = { shelf: new Shelf(this.#state), temporaryParent: folderOfSocket(handle.setup) };
  }

  async run(): Promise<void> {
    const state = this.#state;
    this.#runner.prepare();
    state.requests.set(this.#row, "thread", ownThreadId());
    state.move(this.#row, WorkerState.STARTING, WorkerState.IDLE);
    state.add("idle", 1);
    scope.postMessage("ready");
    let timeoutMs = WARM_UP_AFTER_MS;
    for (
      let served = 0, idleTurns = Infinity;
      state.setup.activated || state.count("phase") === Phase.SERVING;
    ) {
      const socket = this.#accept(timeoutMs);
      if (socket < 0 && timeoutMs === WARM_UP_AFTER_MS) {
        // Spare workers leave too soon for it to pay.
        if (this.#row < KEPT_WORKERS) await this.#warmUp();
        scope.postMessage("settled");
        timeoutMs = OPTIMISED_AFTER_MS;
        continue;
      }
      if (socket < 0 && timeoutMs === OPTIMISED_AFTER_MS) {
        timeoutMs = IDLE_MS;
        this.#collect();
        continue;
      }
      if (socket >= 0 && !await this.#answer(socket)) return;
      reapEnded();
      if (socket < 0 && this.#leaveIfSpare()) return;
      if (socket >= 0) idleTurns = 0;
      else this.#tidy(idleTurns++);
      served = socket < 0 ? 0 : served + 1;
      if (served % REQUESTS_PER_TURN === 0) await new Promise(setImmediate);
    }
  }

  /** A caller who has come meanwhile does not wait for the second half. */
  async #warmUp(): Promise<void> {
    this.#runner.warmUp();
    if (pollOne(this.#state.setup.listener, POLLIN, 0)) return;
    await rehearseRequest(this.#runner);
    ownAllowance();
  }

  #accept(timeoutMs: number): number {
    const { turnstile, listener } = this.#state.setup;
    if (this.#reserve < 0) this.#reserve = openRaw("/dev/null", Open.READ);
    while (awaitTurnstile(turnstile, timeoutMs)) {
      let socket = acceptFrom(listener);
      if (socket === -Errno.EMFILE) {
        closeDescriptor(this.#reserve);
        this.#reserve = -1;
        socket = acceptFrom(listener);
      }
      const isStarved = STARVED.includes(-socket);
      if (isStarved) nap(STARVED_NAP_MS);
      releaseTurnstile(turnstile, listener);
      if (!isStarved) return socket;
    }
    return -1;
  }

  /** Hands back what a burst of work has left behind. */
  #tidy(idleTurns: number): void {
    if (idleTurns === CODE_KEPT_TURNS) this.#runner.releaseCode();
    if (idleTurns >= CODE_KEPT_TURNS + TIDIES || idleTurns % CODE_KEPT_TURNS >= TIDIES) return;
    this.#sessions.forgetCache();
    this.#collect();
  }

  #collect(): void {
    scope.gc?.({ type: "major", execution: "sync", flavor: "last-resort" });
    trimHeap();
  }

  #leaveIfSpare(): boolean {
    const state = this.#state;
    const leaves = state.locked(() => state.count("idle") > KEPT_WORKERS && state.add("idle", -1) >= 0);
    if (!leaves) return false;
    closeDescriptor(this.#reserve);
    this.#runner.releaseCode();
    scope.postMessage("leaving");
    return true;
  }

  /** False if the main thread has given this worker up meanwhile. */
  async #answer(socket: number): Promise<boolean> {
    const state = this.#state;
    const row = this.#row;
    const serial = state.add("accepted", 1), standsIn = row > 0 && state.stateOf(0) !== WorkerState.BUSY;
    state.requests.set(row, "serial", serial);
    this.#publish(socket, 0, [-1, -1, -1]);
    state.move(row, WorkerState.IDLE, WorkerState.BUSY);
    if (state.add("idle", -1) === 0) scope.postMessage("exhausted");

    const channel = new Channel(socket, this.#buffer);
    const launch = receiveLaunch(state, channel, FIRST_MESSAGE_MS);
    const caller = launch && new RemoteCaller(launch.pid, launch.request, channel, state.setup.stopFlag);
    const outcome = launch && await this.#serve(launch, caller!, socket);

    if (!state.move(row, WorkerState.BUSY, WorkerState.FINISHING)) return false;
    // Before the reply, so that the caller's next command finds its pipes closed and its session idle.
    caller?.close();
    this.#sessions.release(row);
    state.add("idle", 1);
    if (outcome) sendOutcome(channel, outcome);
    channel.close();
    if (outcome) this.#runner.prepare();
    state.move(row, WorkerState.FINISHING, WorkerState.IDLE);
    if (state.count("phase") !== Phase.SERVING) scope.postMessage("phase");
    // Commands that come one after another go back to the first worker, so that only one must warm up.
    if (standsIn && state.count("accepted") === serial) nap(STAND_BACK_MS);
    return true;
  }

  /** Leaves what the main thread needs to end the request for this thread. */
  #publish(socket: number, pid: number, fds: readonly number[]): void {
    const { requests } = this.#state;
    const row = this.#row;
    requests.set(row, "socket", socket);
    requests.set(row, "pid", pid);
    requests.set(row, "stdin", fds[0]);
    requests.set(row, "stdout", fds[1]);
    requests.set(row, "stderr", fds[2]);
    requests.set(row, "started", 0);
    requests.set(row, "deadline", Infinity);
  }

  #serve({ pid, request }: Launch, caller: RemoteCaller, socket: number): Promise<Outcome> {
    this.#publish(socket, pid, request.fds);
    this.#state.add("launches", 1);
    return serve(
      caller,
      (options) =>
        runsApart(options)
          ? this.#runApart(caller, options)
          : execute(caller, options, (vdds) => this.#runHere(caller, options, vdds)),
    );
  }

  /** Takes the request's session, and shows the request to `dosd ps`. */
  #begin(caller: RemoteCaller, options: Options): Lease | undefined {
    const { requests } = this.#state;
    const lease = this.#sessions.acquire(this.#row, caller.pid, options);
    const now = Date.now();
    requests.setText(
      this.#row,
      `${lease ? lease.name + (lease.isOwner ? "" : "(copy)") : "-"} ${describe(options)}`,
    );
    requests.set(this.#row, "started", now);
    requests.set(this.#row, "deadline", now + 1000 * (options.timeoutSeconds ?? Infinity));
    return lease;
  }

  #runHere(caller: RemoteCaller, options: Options, vdds?: readonly Vdd[]): Outcome {
    const lease = this.#begin(caller, options), before = lease && this.#sessions.image(lease);
    const { outcome, image } = this.#runner.run({ caller, options, image: before, vdds });
    if (lease && endedWell(caller, outcome)) this.#keep(caller, lease, before, image);
    return outcome;
  }

  #runApart(caller: RemoteCaller, options: Options): Outcome {
    const lease = this.#begin(caller, options), before = lease && this.#sessions.storedImage(lease);
    const { outcome, left } = runApart(caller, options, this.#sandboxes, lease && { image: before?.bytes });
    if (lease && left) this.#keep(caller, lease, before, left.image);
    return outcome;
  }

  #keep<Image extends VdmImage | StoredImage>(
    caller: RemoteCaller,
    lease: Lease,
    before?: Image,
    after?: Image,
  ): void {
    if (!before && !after) return;
    const problem = this.#sessions.commit(this.#row, caller.pid, lease, after);
    const lost = after?.residents.slice() ?? [];
    for (const name of before?.residents ?? []) {
      if (lost.includes(name)) lost.splice(lost.indexOf(name), 1);
    }
    if (problem && lost.length > 0) {
      caller.write(caller.fds[2], encodeHost(`dos: ${lost.join(", ")} does not stay resident: ${problem}\n`));
    }
  }
}

unshareUmask();
scope.onmessage = ({ data }) => {
  scope.onmessage = null;
  addEventListener("unhandledrejection", logStrayRejection);
  // The loop's own failure still ends the thread.
  new RequestLoop(data).run().finally(() => removeEventListener("unhandledrejection", logStrayRejection));
};
