import { closeDescriptor } from "./descriptors.ts";
import { bindEveryday, CLOSE_ON_EXEC, NON_BLOCKING } from "./libc.ts";
import { cString, decodeHost } from "./text.ts";

const libc = bindEveryday({
  inotify_init1: { parameters: ["i32"], result: "i32" },
  inotify_add_watch: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  read: { parameters: ["i32", "buffer", "usize"], result: "i32" },
});
const ADDED = 0x180, REMOVED = 0x240;

export interface DirectoryListener {
  added(name: string): void;
  removed(name: string): void;
  /** Changes were missed, or the directory is gone. */
  lost(): void;
}

/** Learns through inotify which names come and go in directories. */
export class DirectoryWatch {
  readonly #fd = libc.inotify_init1(NON_BLOCKING | CLOSE_ON_EXEC);
  readonly #listeners = new Map<number, DirectoryListener>();
  readonly #buffer = new Uint8Array(16384);

  /** False where the host has no watch to spare. */
  add(directoryFd: number, listener: DirectoryListener): boolean {
    const watch = libc.inotify_add_watch(this.#fd, cString(`/proc/self/fd/${directoryFd}`), ADDED | REMOVED);
    if (watch >= 0) this.#listeners.set(watch, listener);
    return watch >= 0;
  }

  /** Tells the listeners all that has happened so far. */
  deliver(): void {
    const buffer = this.#buffer, view = new DataView(buffer.buffer);
    for (let length; (length = libc.read(this.#fd, buffer, BigInt(buffer.length))) > 0;) {
      for (let at = 0; at < length; at += 16 + view.getUint32(at + 12, true)) {
        const listener = this.#listeners.get(view.getInt32(at, true));
        const mask = view.getUint32(at + 4, true);
        if (!(mask & (ADDED | REMOVED))) {
          for (const each of listener ? [listener] : this.#listeners.values()) each.lost();
          continue;
        }
        const name = decodeHost(buffer.subarray(at + 16, buffer.indexOf(0, at + 16)));
        if (mask & ADDED) listener?.added(name);
        else listener?.removed(name);
      }
    }
  }

  close(): void {
    closeDescriptor(this.#fd);
  }
}
