import { closeDescriptor } from "../host/descriptors.ts";
import { trimHeap } from "../host/heap.ts";
import { POLLIN, pollOne, POLLRDHUP } from "../host/polling.ts";
import { threadIds } from "../host/processes.ts";
import { neutralize } from "../host/raw_files.ts";
import { shortageFor } from "../host/shortage.ts";
import { acceptFrom } from "../host/sockets.ts";
import { type Outcome, Status } from "../request/outcome.ts";
import { type DaemonState, KEPT_WORKERS, Phase, type StateHandle, WorkerState } from "./daemon_state.ts";
import { log } from "./log.ts";
import { Channel, sendOutcome } from "./protocol.ts";
import { receiveLaunch, retire } from "./reception.ts";
import { Sessions } from "./sessions.ts";

export interface WorkerStart {
  readonly handle: StateHandle;
  readonly row: number;
}

/** What a worker tells the main thread. */
export type WorkerNews =
  | "ready"
  /** It is idle for the first time. */
  | "settled"
  /** No worker is idle now. */
  | "exhausted"
  | "leaving"
  /** The daemon's phase has changed. */
  | "phase";

/** How often the pool is looked at while no worker is idle. */
const TICK_MS = 10;
/** The main thread must not wait long for a client's first message. */
const FIRST_MESSAGE_MS = 100;
/** Time enough to write a screenshot or a recording after a time-out, on a busy machine. */
const STUCK_MS = 3500;
/** While something is lacking, callers queue for so long. A pipeline's later stages would wait for ever. */
const QUEUE_MS = 5000;
/** How long what was found lacking is taken to be lacking still. */
const SHORTAGE_MS = 500;
const STUCK: Outcome = { status: Status.TIMED_OUT, message: "timed out, stuck in a device or a host call" };
const CORES = navigator.hardwareConcurrency;

/** The main thread's care of the workers: it adds them, and steps in where one cannot answer. */
export class Pool {
  /** Whether a lost worker may still hold files and locks, which only the daemon's end frees. */
  tainted = false;
  readonly #state: DaemonState;
  readonly #onPhase: () => void;
  readonly #workers = new Map<number, Worker>();
  /** Since when each request has been overdue, by its serial number. */
  #overdue = new Map<number, number>();
  #timer?: ReturnType<typeof setTimeout>;
  #acceptedAtTick = 0;
  /** What was lacking for another worker. */
  #shortage?: { cause: string; until: number };
  /** Since when callers have been waiting, and none was served. */
  #stalledSince = 0;

  constructor(state: DaemonState, onPhase: () => void) {
    this.#state = state;
    this.#onPhase = onPhase;
    this.#spawn();
  }

  /** Gives up each worker that has not noticed its caller's death or its deadline for too long. */
  sweep(): void {
    const { requests } = this.#state;
    const overdue = new Map<number, number>();
    this.#buryEnded();
    for (const row of this.#state.workersIn(WorkerState.BUSY)) {
      const serial = requests.get(row, "serial");
      const late = requests.get(row, "deadline") < Date.now();
      if (!late && !pollOne(requests.get(row, "socket"), POLLRDHUP, 0)) continue;
      const since = this.#overdue.get(serial) ?? performance.now();
      if (performance.now() - since < STUCK_MS) overdue.set(serial, since);
      else this.#abandon(row, STUCK);
    }
    this.#overdue = overdue;
    this.#watch();
  }

  /** Deno says nothing of a thread that a module has closed. */
  #buryEnded(): void {
    const state = this.#state,
      started = state.workersIn(WorkerState.IDLE, WorkerState.BUSY),
      threads = threadIds();
    if (typeof threads === "number") return;
    for (const row of started) {
      if (!threads.includes(state.requests.get(row, "thread"))) this.#onError(row, "it has ended");
    }
  }

  #spawn(): void {
    const state = this.#state;
    const row = state.workersIn(WorkerState.ABSENT)[0] ?? state.add("rowsUsed", 1) - 1;
    if (row >= state.requests.rows) return this.#giveUp("too many workers were lost");
    state.move(row, WorkerState.ABSENT, WorkerState.STARTING);
    state.add("workers", 1);
    const worker = new Worker(import.meta.resolve("./worker.ts"), { type: "module", name: `vdm-${row}` });
    this.#workers.set(row, worker);
    worker.onmessage = ({ data }: MessageEvent<WorkerNews>) => {
      if (data === "phase") this.#onPhase();
      else if (data === "leaving") this.#dismiss(row);
      else if (data === "settled") this.#spawnAhead();
      else this.#watch();
    };
    worker.onerror = (event) => {
      event.preventDefault();
      if (this.#workers.get(row) === worker) this.#onError(row, event.message.split("\n")[0]);
    };
    worker.postMessage({ handle: state.handle, row } satisfies WorkerStart);
  }

  /** Started only when it is needed, a worker would take its time from the program that is running. */
  #spawnAhead(): void {
    const wanted = Math.min(KEPT_WORKERS, this.#state.setup.maxPrograms);
    if (this.#workers.size < wanted && this.#state.count("phase") === Phase.SERVING) this.#spawnIfRoom();
  }

  /** Returns what is lacking, if no worker can be started. */
  #spawnIfRoom(): string | undefined {
    if (this.#shortage && performance.now() < this.#shortage.until) return this.#shortage.cause;
    const starting = this.#state.workersIn(WorkerState.STARTING).length,
      running = this.#workers.size - starting;
    const lacking = this.#workers.size > 0 ? shortageFor(starting + 1, running) : undefined;
    if (!lacking) this.#spawn();
    // The workers that are starting have been counted twice for what they have taken already.
    else if (starting === 0) return this.#noteShortage(`it has run out of ${lacking}`);
  }

  #noteShortage(cause: string): string {
    if (cause !== this.#shortage?.cause) {
      log(`no room for more than ${this.#workers.size} programs: ${cause}`);
    }
    this.#shortage = { cause, until: performance.now() + SHORTAGE_MS };
    return cause;
  }

  #remove(row: number): void {
    this.#workers.get(row)!.terminate();
    this.#workers.delete(row);
    this.#state.add("workers", -1);
  }

  #dismiss(row: number): void {
    this.#remove(row);
    this.#state.move(row, WorkerState.IDLE, WorkerState.ABSENT);
    setTimeout(trimHeap, 500);
  }

  #onError(row: number, message: string): void {
    const state = this.#state;
    if (state.stateOf(row) === WorkerState.STARTING) {
      if (this.#workers.size === 1) return this.#giveUp(message);
      this.#remove(row);
      state.move(row, WorkerState.STARTING, WorkerState.ABSENT);
      this.#noteShortage(`a worker failed to start: ${message}`);
    } else if (
      !this.#abandon(row, { status: Status.FAILED, message: `a worker thread failed: ${message}` })
    ) {
      state.move(row, state.stateOf(row), WorkerState.ABANDONED);
      state.add("idle", -1);
      this.#remove(row);
    }
    this.#watch();
  }

  #abandon(row: number, outcome: Outcome): boolean {
    const { requests } = this.#state;
    if (!this.#state.move(row, WorkerState.BUSY, WorkerState.ABANDONED)) return false;
    log(`gave up the worker of process ${requests.get(row, "pid")}: ${outcome.message}`);
    this.tainted = true;
    this.#remove(row);
    new Sessions(this.#state).release(row);
    for (const stream of ["stdin", "stdout", "stderr"] as const) neutralize(requests.get(row, stream));
    sendOutcome(new Channel(requests.get(row, "socket")), outcome);
    neutralize(requests.get(row, "socket"));
    return true;
  }

  /** No worker can be started: those who wait are told why, and the next client starts a new daemon. */
  #giveUp(cause: string): void {
    log(`cannot start a worker: ${cause}`);
    if (this.#state.count("accepted") === 0) this.#refuseWaiting(`the daemon cannot start: ${cause}`);
    retire(this.#state);
    this.#onPhase();
  }

  #refuseWaiting(message: string): void {
    for (let socket; (socket = acceptFrom(this.#state.setup.listener)) >= 0;) {
      const channel = new Channel(socket);
      const launch = receiveLaunch(this.#state, channel, FIRST_MESSAGE_MS);
      launch?.request.fds.forEach(closeDescriptor);
      if (launch) sendOutcome(channel, { status: Status.FAILED, message });
      channel.close();
      if (this.#state.count("idle") > 0) break;
    }
    this.#onPhase();
  }

  #watch(): void {
    if (this.#timer !== undefined || this.#state.count("idle") > 0) return;
    const accepted = this.#state.count("accepted");
    if (accepted !== this.#acceptedAtTick || !pollOne(this.#state.setup.listener, POLLIN, 0)) {
      this.#stalledSince = performance.now();
    }
    this.#acceptedAtTick = accepted;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      if (this.#state.count("phase") !== Phase.SERVING) return;
      if (this.#state.count("idle") <= 0) this.#grow();
      this.#watch();
    }, TICK_MS);
  }

  /**
   * While short requests keep every core busy and the queue moves, another thread would only cost time.
   * A queue that stands still means long programs or a pipeline, and those must never wait for each other.
   */
  #grow(): void {
    const state = this.#state;
    const { listener, maxPrograms } = state.setup;
    const starting = state.workersIn(WorkerState.STARTING).length;
    const moving = state.count("accepted") !== this.#acceptedAtTick;
    const workers = this.#workers.size;
    if (workers >= maxPrograms) {
      if (starting > 0 || moving) return;
      this.#refuseWaiting(
        `${maxPrograms} programs are running already; wait, or raise max-programs in config.toml`,
      );
    } else if (starting === 0) {
      const cause = !moving || workers <= CORES ? this.#spawnIfRoom() : undefined;
      if (cause && !moving && performance.now() - this.#stalledSince > QUEUE_MS) {
        this.#refuseWaiting(`the daemon cannot run more than its ${workers} programs at once: ${cause}`);
      }
    } else if (!moving && workers > starting && starting < CORES && pollOne(listener, POLLIN, 0)) {
      this.#spawnIfRoom();
    }
  }
}
