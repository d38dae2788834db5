import { copyToHeap, freeHeap, heapBytes } from "../../host/heap.ts";
import { decodeHost, encodeHost } from "../../host/text.ts";
import { type DaemonState, MAX_WARM_SANDBOXES } from "../daemon_state.ts";
import { type ProcessHandle, SandboxProcess } from "./process.ts";

const WARM_MS = 30_000;

interface Entry {
  readonly key: string;
  readonly handle: ProcessHandle;
}

/** The sandbox processes that wait for a request, each under the key of its rules. Any thread may take one. */
export class Shelf {
  constructor(private readonly state: DaemonState) {}

  get isEmpty(): boolean {
    return this.state.count("warmSandboxes") === 0;
  }

  /** The one that was used last, as its caches are the warmest. */
  take(key: string): SandboxProcess | undefined {
    for (;;) {
      const handle = this.state.locked(() => {
        const row = this.#rows().findLast((row) => this.#entry(row).key === key);
        return row === undefined ? undefined : this.#remove(row);
      });
      const process = handle && new SandboxProcess(handle);
      if (!process || process.isUsable) return process;
      process.kill();
    }
  }

  has(key: string): boolean {
    return this.state.locked(() => this.#rows().some((row) => this.#entry(row).key === key));
  }

  /** Where the shelf is full, the one that has waited longest is ended. */
  put(key: string, { handle }: SandboxProcess): void {
    const { state } = this, table = state.sandboxes;
    const bytes = encodeHost(JSON.stringify({ key, handle } satisfies Entry));
    const oldest = state.locked(() => {
      const oldest = state.count("warmSandboxes") === MAX_WARM_SANDBOXES
        ? this.#remove(this.#rows()[0])
        : undefined;
      const row = table.find("address", 0);
      table.set(row, "address", copyToHeap(bytes));
      table.set(row, "size", bytes.length);
      table.set(row, "since", Date.now());
      state.add("warmSandboxes", 1);
      return oldest;
    });
    if (oldest) new SandboxProcess(oldest).kill();
  }

  /** Ends the processes that have waited for so long. */
  trim(waitedMs = WARM_MS): void {
    const hasWaited = (row: number) =>
      Math.abs(Date.now() - this.state.sandboxes.get(row, "since")) >= waitedMs;
    const handles = this.state.locked(() => this.#rows().filter(hasWaited).map((row) => this.#remove(row)));
    for (const handle of handles) new SandboxProcess(handle).kill();
  }

  /** The rows in use, the oldest first. */
  #rows(): number[] {
    const table = this.state.sandboxes;
    return [...Array(table.rows).keys()].filter((row) => table.get(row, "address") !== 0)
      .sort((one, other) => table.get(one, "since") - table.get(other, "since"));
  }

  #entry(row: number): Entry {
    const table = this.state.sandboxes;
    return JSON.parse(decodeHost(heapBytes(table.get(row, "address"), table.get(row, "size"))));
  }

  #remove(row: number): ProcessHandle {
    const { handle } = this.#entry(row), table = this.state.sandboxes;
    freeHeap(table.get(row, "address"));
    table.set(row, "address", 0);
    this.state.add("warmSandboxes", -1);
    return handle;
  }
}
