import { SharedRecords } from "./shared_records.ts";

/** Only a SERVING daemon starts programs. A RETIRING one lets them finish; a STOPPING one ends them. */
export const Phase = { SERVING: 0, RETIRING: 1, STOPPING: 2 } as const;

/** A worker is BUSY from `accept` to its reply. The main thread takes an ABANDONED worker's request over. */
export const WorkerState = { ABSENT: 0, STARTING: 1, IDLE: 2, BUSY: 3, FINISHING: 4, ABANDONED: 5 } as const;

const COUNTERS = [
  "lock",
  "phase",
  "idle",
  "workers",
  "rowsUsed",
  "accepted",
  "launches",
  "sessions",
  "images",
  "surrendered",
  "warmSandboxes",
] as const;
type Counter = typeof COUNTERS[number];
const COUNTER_INDEX = Object.fromEntries(COUNTERS.map((name, index) => [name, index])) as Record<
  Counter,
  number
>;

/** A worker's thread and request; the text is its command. `owns` is the key of the session whose VDM it holds. */
const REQUEST_FIELDS = [
  "thread",
  "serial",
  "socket",
  "pid",
  "stdin",
  "stdout",
  "stderr",
  "started",
  "deadline",
  "owns",
] as const;
/** A session with residents; the text is its name and theirs. The image lies in the C heap. */
const SESSION_FIELDS = ["key", "generation", "address", "size", "leader", "leaderStart"] as const;
/** A sandbox process that waits for a request. What else there is to know of it lies in the C heap. */
const SANDBOX_FIELDS = ["address", "size", "since"] as const;

/** So many workers stay when the daemon is idle. */
export const KEPT_WORKERS = 2;
export const MAX_SESSIONS = 256;
export const MAX_WARM_SANDBOXES = Math.max(12, navigator.hardwareConcurrency);

/** What is fixed when the daemon starts. */
export interface DaemonSetup {
  readonly socketPath: string;
  readonly view: string;
  readonly maxPrograms: number;
  /** Whether the socket belongs to systemd, and so outlives the daemon. */
  readonly activated: boolean;
  /** Whether a client started it. Its limits are then that client's by chance, and not the user's choice. */
  readonly automatic: boolean;
  readonly startedAt: number;
  readonly listener: number;
  readonly turnstile: number;
  /** Readable once the daemon is to stop. */
  readonly stopFlag: number;
  /** Readable once the daemon's own files have changed. */
  readonly sourceWatch: number;
}

export function folderOfSocket({ socketPath }: DaemonSetup): string {
  return socketPath.slice(0, socketPath.lastIndexOf("/")) || "/";
}

/** A `DaemonState` on its way to another thread. */
export interface StateHandle {
  readonly setup: DaemonSetup;
  readonly buffers: readonly SharedArrayBuffer[];
}

/** What the daemon's threads share, so that a launch needs no word with the main thread. */
export class DaemonState {
  readonly requests: SharedRecords<typeof REQUEST_FIELDS[number]>;
  readonly sessions: SharedRecords<typeof SESSION_FIELDS[number]>;
  readonly sandboxes: SharedRecords<typeof SANDBOX_FIELDS[number]>;
  /** The counters, then each worker's state. */
  readonly #words: Int32Array<SharedArrayBuffer>;

  constructor(readonly setup: DaemonSetup, buffers: readonly SharedArrayBuffer[] = []) {
    // Abandoned workers keep their rows.
    const rows = 2 * setup.maxPrograms + 8;
    this.#words = new Int32Array(buffers[0] ?? new SharedArrayBuffer(4 * (COUNTERS.length + rows)));
    this.requests = new SharedRecords(rows, REQUEST_FIELDS, buffers[1]);
    this.sessions = new SharedRecords(MAX_SESSIONS, SESSION_FIELDS, buffers[2]);
    this.sandboxes = new SharedRecords(MAX_WARM_SANDBOXES, SANDBOX_FIELDS, buffers[3]);
  }

  get handle(): StateHandle {
    return {
      setup: this.setup,
      buffers: [this.#words.buffer, this.requests.buffer, this.sessions.buffer, this.sandboxes.buffer],
    };
  }

  count(counter: Counter): number {
    return Atomics.load(this.#words, COUNTER_INDEX[counter]);
  }

  /** Returns the new value. */
  add(counter: Counter, amount: number): number {
    return Atomics.add(this.#words, COUNTER_INDEX[counter], amount) + amount;
  }

  /** Phases only go forward. */
  enter(phase: number): void {
    for (let from = Phase.SERVING as number; from < phase; from++) {
      Atomics.compareExchange(this.#words, COUNTER_INDEX.phase, from, phase);
    }
  }

  stateOf(worker: number): number {
    return Atomics.load(this.#words, COUNTERS.length + worker);
  }

  /** Changes a worker's state, unless another thread has changed it first. */
  move(worker: number, from: number, to: number): boolean {
    return Atomics.compareExchange(this.#words, COUNTERS.length + worker, from, to) === from;
  }

  workersIn(...states: number[]): number[] {
    const rows = Array.from({ length: this.count("rowsUsed") }, (_, worker) => worker);
    return rows.filter((worker) => states.includes(this.stateOf(worker)));
  }

  /** The lock guards the sessions, who owns them, and the warm sandboxes. */
  locked<T>(action: () => T): T {
    const [FREE, HELD, CONTENDED] = [0, 1, 2];
    const lock = COUNTER_INDEX.lock;
    if (Atomics.compareExchange(this.#words, lock, FREE, HELD) !== FREE) {
      while (Atomics.exchange(this.#words, lock, CONTENDED) !== FREE) {
        Atomics.wait(this.#words, lock, CONTENDED);
      }
    }
    try {
      return action();
    } finally {
      if (Atomics.exchange(this.#words, lock, FREE) === CONTENDED) Atomics.notify(this.#words, lock, 1);
    }
  }
}
