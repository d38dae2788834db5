/** A daemon that makes way for one with looser limits leaves its sessions to it, in a file. */
import { digest } from "../common/digest.ts";
import { closeDescriptor } from "../host/descriptors.ts";
import { ABSOLUTE, Open, readFileAt, removeAt, writeFileAt } from "../host/files.ts";
import { USER_ID } from "../host/processes.ts";
import { openRaw } from "../host/raw_files.ts";
import { encodeHost } from "../host/text.ts";
import { BUILD_ID } from "./build.ts";
import type { DaemonSetup, DaemonState } from "./daemon_state.ts";
import { deserialize, serialize } from "./serialization.ts";
import { type SessionRecord, Sessions } from "./sessions.ts";

/** The successor starts at once. What is older was meant for one that never came. */
const FRESH_MS = 60_000;

interface Handover {
  readonly buildId: string;
  readonly records: readonly SessionRecord[];
}

/** Not beside the socket: that may be on a sandbox's drive, whose program could then plant a resident. */
function pathOf({ socketPath, view }: DaemonSetup): string {
  return `/dev/shm/dosd-sessions-${USER_ID}-${digest(encodeHost(view + socketPath)).toString(16)}`;
}

function save(setup: DaemonSetup, records: readonly SessionRecord[]): boolean {
  const path = pathOf(setup);
  removeAt(ABSOLUTE, path, "file");
  const bytes = serialize({ buildId: BUILD_ID, records } satisfies Handover);
  const fd = openRaw(path, Open.WRITE | Open.CREATE | Open.EXCLUSIVE);
  if (fd < 0) return false;
  const written = writeFileAt(fd, bytes, 0);
  if (closeDescriptor(fd) === 0 && written === bytes.length) return true;
  removeAt(ABSOLUTE, path, "file");
  return false;
}

/** False if the sessions cannot be saved. Otherwise no session changes here any more. */
export function handSessionsOver(state: DaemonState): boolean {
  return new Sessions(state).surrender((records) => records.length === 0 || save(state.setup, records));
}

export function takeSessionsOver(state: DaemonState): void {
  const path = pathOf(state.setup), fd = openRaw(path, Open.READ | Open.NO_FOLLOW | Open.NON_BLOCKING);
  if (fd < 0) return;
  removeAt(ABSOLUTE, path, "file");
  try {
    const { uid, size, mtime } = Deno.statSync(`/proc/self/fd/${fd}`);
    if (uid !== USER_ID || Date.now() - mtime!.getTime() > FRESH_MS) return;
    const bytes = new Uint8Array(size);
    readFileAt(fd, bytes, 0);
    const { buildId, records } = deserialize<Handover>(bytes);
    if (buildId === BUILD_ID) new Sessions(state).adopt(records);
  } catch {
    // The daemon before was killed while it wrote.
  } finally {
    closeDescriptor(fd);
  }
}
