import { digest } from "../common/digest.ts";
import { copyToHeap, freeHeap, heapBytes } from "../host/heap.ts";
import { processStatus, sessionOf } from "../host/processes.ts";
import type { Options } from "../request/options.ts";
import type { VdmImage } from "../vdm/image.ts";
import { type DaemonState, MAX_SESSIONS } from "./daemon_state.ts";
import { deserialize, serialize } from "./serialization.ts";

/** A request's hold on its session. */
export interface Lease {
  /** A POSIX session's id, or a negative hash of a name. */
  readonly key: number;
  readonly name: string;
  /** False if the VDM was busy, so that the request runs in a copy. */
  readonly isOwner: boolean;
}

/** A session's VDM as the daemon keeps it. */
export interface StoredImage {
  readonly residents: readonly string[];
  readonly bytes: Uint8Array;
}

export interface SessionSummary {
  name: string;
  residents: string;
  bytes: number;
}

/** All that the table holds of a session. */
export interface SessionRecord {
  readonly key: number;
  readonly leader: { pid: number; start: number };
  /** Its name, then those of its residents. */
  readonly text: string;
  readonly bytes: Uint8Array;
}

const NO_SESSION = 0;
/** What a sandboxed program leaves resident must never run outside the sandbox. */
const SANDBOX_SUFFIX = "(sandbox)";

function keyOfName(name: string): number {
  const hash = digest([...name].map((character) => character.codePointAt(0)!));
  return -1 - Number(BigInt.asUintN(52, hash ^ hash >> 32n));
}

/** The process with which a POSIX session ends: its leader or, if that has gone already, the caller's parent. */
function leaderOf(session: number, caller: number): { pid: number; start: number } {
  for (const pid of [session, processStatus(caller)?.parent ?? 0]) {
    const status = processStatus(pid);
    if (status && status.state !== "Z") return { pid, start: status.startTime };
  }
  return { pid: 0, start: 0 };
}

/** One thread's access to the shared VDMs. Only a session with something resident has a record. */
export class Sessions {
  readonly #state: DaemonState;
  #cached?: { generation: number; image: VdmImage };

  constructor(state: DaemonState) {
    this.#state = state;
  }

  /** Undefined for a request that runs in a VDM of its own. */
  acquire(worker: number, pid: number, { separate, session, sandbox }: Options): Lease | undefined {
    if (separate || (session === undefined && (sandbox || pid === 0))) return undefined;
    // The id is 0 where the leader is outside this PID namespace, as in some containers.
    const id = session === undefined ? Math.max(sessionOf(pid), 0) : 0;
    const name = session === undefined ? String(id) : session + (sandbox ? SANDBOX_SUFFIX : "");
    const key = id || keyOfName(name);
    const state = this.#state;
    return state.locked(() => {
      const isOwner = state.requests.find("owns", key, state.count("rowsUsed")) < 0;
      if (isOwner) state.requests.set(worker, "owns", key);
      return { key, name, isOwner };
    });
  }

  /** The session's last idle state, if anything is resident. */
  image(lease: Lease): VdmImage | undefined {
    return this.#withRecord(lease, (row) => {
      const generation = this.#state.sessions.get(row, "generation");
      if (this.#cached?.generation !== generation) {
        this.#cached = { generation, image: deserialize(this.#bytesOf(row)) };
      }
      return this.#cached.image;
    });
  }

  /** As `image`, for a sandbox process. */
  storedImage(lease: Lease): StoredImage | undefined {
    return this.#withRecord(lease, (row) => ({
      residents: this.#state.sessions.text(row).split(" ").slice(1),
      bytes: this.#bytesOf(row).slice(),
    }));
  }

  /** Makes `image` the session's VDM; none means that nothing is resident. Returns why that cannot be. */
  commit(
    worker: number,
    pid: number,
    lease: Lease,
    image: VdmImage | StoredImage | undefined,
  ): string | undefined {
    if (!lease.isOwner) return "the session's VDM was busy and this ran in a copy; run it on its own";
    const bytes = image && ("bytes" in image ? image.bytes : serialize(image));
    const leader = image && lease.key > 0 ? leaderOf(lease.key, pid) : { pid: 0, start: 0 };
    const state = this.#state;
    const table = state.sessions;
    return state.locked(() => {
      if (state.count("surrendered")) return "the daemon was replaced meanwhile; run it again";
      if (state.requests.get(worker, "owns") !== lease.key) return "the session was reset meanwhile";
      this.#drop(table.find("key", lease.key));
      if (!image || !bytes) return undefined;
      if (state.count("sessions") === MAX_SESSIONS) this.#dropEnded();
      if (state.count("sessions") === MAX_SESSIONS) {
        return `${MAX_SESSIONS} sessions have residents already; end some with dosd reset`;
      }
      const generation = this.#add({
        key: lease.key,
        leader,
        bytes,
        text: [lease.name, ...image.residents].join(" "),
      });
      if (!("bytes" in image)) this.#cached = { generation, image };
      return undefined;
    });
  }

  /** Has `save` pass the sessions on to another daemon. If it can, they no longer change here. */
  surrender(save: (records: SessionRecord[]) => boolean): boolean {
    const state = this.#state, table = state.sessions;
    return state.locked(() => {
      if (state.count("surrendered")) return true;
      const records = this.#rows().map((row) => ({
        key: table.get(row, "key"),
        leader: { pid: table.get(row, "leader"), start: table.get(row, "leaderStart") },
        text: table.text(row),
        bytes: this.#bytesOf(row),
      }));
      return save(records) && state.add("surrendered", 1) > 0;
    });
  }

  adopt(records: readonly SessionRecord[]): void {
    this.#state.locked(() => records.forEach((record) => this.#add(record)));
  }

  release(worker: number): void {
    this.#state.locked(() => this.#state.requests.set(worker, "owns", NO_SESSION));
  }

  /** The sessions that have residents, after dropping those whose leader has gone. */
  list(): SessionSummary[] {
    return this.#state.locked(() => {
      this.#dropEnded();
      return this.#rows().map((row) => {
        const [name, ...residents] = this.#state.sessions.text(row).split(" ");
        return { name, residents: residents.join(" "), bytes: this.#state.sessions.get(row, "size") };
      });
    });
  }

  /** Ends the session of that name or id, or all. A program that is running in one goes on, as in a copy. */
  reset(name?: string): number {
    const { sessions, requests } = this.#state;
    const keys = name === undefined
      ? undefined
      : [keyOfName(name), keyOfName(name + SANDBOX_SUFFIX), Number(name)];
    return this.#state.locked(() => {
      for (let worker = 0; worker < requests.rows; worker++) {
        if (keys?.includes(requests.get(worker, "owns")) ?? true) requests.set(worker, "owns", NO_SESSION);
      }
      const rows = this.#rows().filter((row) => keys?.includes(sessions.get(row, "key")) ?? true);
      rows.forEach((row) => this.#drop(row));
      return rows.length;
    });
  }

  forgetCache(): void {
    this.#cached = undefined;
  }

  #rows(): number[] {
    const table = this.#state.sessions;
    return [...Array(table.rows).keys()].filter((row) => table.get(row, "key") !== NO_SESSION);
  }

  /** Returns the image's generation, by which a thread knows whether its own copy is current. */
  #add({ key, leader, text, bytes }: SessionRecord): number {
    const table = this.#state.sessions, row = table.find("key", NO_SESSION);
    table.set(row, "address", copyToHeap(bytes));
    table.set(row, "size", bytes.length);
    table.set(row, "key", key);
    table.set(row, "generation", this.#state.add("images", 1));
    table.set(row, "leader", leader.pid);
    table.set(row, "leaderStart", leader.start);
    table.setText(row, text);
    this.#state.add("sessions", 1);
    return table.get(row, "generation");
  }

  #withRecord<T>({ key }: Lease, action: (row: number) => T): T | undefined {
    if (this.#state.count("sessions") === 0) return undefined;
    return this.#state.locked(() => {
      const row = this.#state.sessions.find("key", key);
      return row < 0 || this.#dropIfEnded(row) ? undefined : action(row);
    });
  }

  #bytesOf(row: number): Uint8Array {
    return heapBytes(this.#state.sessions.get(row, "address"), this.#state.sessions.get(row, "size"));
  }

  #dropEnded(): void {
    for (const row of this.#rows()) this.#dropIfEnded(row);
  }

  #dropIfEnded(row: number): boolean {
    const leader = this.#state.sessions.get(row, "leader");
    if (leader === 0) return false;
    const status = processStatus(leader);
    if (status?.startTime === this.#state.sessions.get(row, "leaderStart") && status.state !== "Z") {
      return false;
    }
    this.#drop(row);
    return true;
  }

  #drop(row: number): void {
    if (row < 0) return;
    freeHeap(this.#state.sessions.get(row, "address"));
    this.#state.sessions.set(row, "key", NO_SESSION);
    this.#state.add("sessions", -1);
  }
}
