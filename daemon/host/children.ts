import { closeDescriptor, duplicateDescriptor } from "./descriptors.ts";
import { addressOf, bindLibc, Signal } from "./libc.ts";
import { uninterrupted } from "./polling.ts";
import { openDescriptors } from "./processes.ts";
import { signalSet } from "./signals.ts";
import { cString } from "./text.ts";

const POSIX_SPAWN_SETSIGDEF = 0x04;
const POSIX_SPAWN_SETSID = 0x80;
const WNOHANG = 1;

const libc = bindLibc({
  posix_spawn_file_actions_init: { parameters: ["buffer"], result: "i32" },
  posix_spawn_file_actions_destroy: { parameters: ["buffer"], result: "i32" },
  posix_spawn_file_actions_adddup2: { parameters: ["buffer", "i32", "i32"], result: "i32" },
  posix_spawn_file_actions_addclose: { parameters: ["buffer", "i32"], result: "i32" },
  posix_spawn_file_actions_addchdir_np: { parameters: ["buffer", "buffer"], result: "i32" },
  posix_spawnattr_init: { parameters: ["buffer"], result: "i32" },
  posix_spawnattr_setflags: { parameters: ["buffer", "i16"], result: "i32" },
  posix_spawnattr_setsigdefault: { parameters: ["buffer", "buffer"], result: "i32" },
  posix_spawnp: { parameters: ["buffer", "buffer", "buffer", "buffer", "buffer", "buffer"], result: "i32" },
  waitpid: { parameters: ["i32", "buffer", "i32"], result: "i32" },
  waitpidAsync: { name: "waitpid", parameters: ["i32", "buffer", "i32"], result: "i32", nonblocking: true },
});

export interface Child {
  /** Looked up on this process's PATH. */
  file: string;
  argv: readonly string[];
  /** `NAME=value` entries. */
  environment: readonly string[];
  cwd: string;
  /** What becomes the child's descriptor 0, 1 and so on; -1 closes it. */
  fds: readonly number[];
  /** Whether to close the others even if they lack close-on-exec, as those of this process's caller may. */
  closesOthers?: boolean;
  newSession?: boolean;
  /** Deno ignores SIGPIPE in every case, so the child cannot simply inherit the setting. */
  ignoresSigpipe?: boolean;
}

/** NUL-terminated strings behind their table of pointers, in one buffer. */
function stringTable(strings: readonly string[]): BigUint64Array<ArrayBuffer> {
  const encoded = strings.map(cString);
  let at = 8 * (strings.length + 1);
  const size = encoded.reduce((sum, bytes) => sum + bytes.length, at);
  const table = new BigUint64Array(new ArrayBuffer(Math.ceil(size / 8) * 8));
  encoded.forEach((bytes, index) => {
    new Uint8Array(table.buffer).set(bytes, at);
    table[index] = addressOf(table) + BigInt(at);
    at += bytes.length;
  });
  return table;
}

/** Unlike `Deno.Command`, this takes any descriptors and any bytes. The child's id, or a negative errno. */
export function spawnChild(child: Child): number {
  const { file, argv, environment, cwd, fds, closesOthers, newSession, ignoresSigpipe } = child;
  const others = closesOthers ? openDescriptors() : [];
  if (typeof others === "number") return others;
  const actions = new Uint8Array(new ArrayBuffer(128));
  const attributes = new Uint8Array(new ArrayBuffer(512));
  // Copies above the targets, so that no move overwrites the source of a later one.
  const sources = fds.map((fd) => fd < 0 ? fd : duplicateDescriptor(fd, fds.length));
  const shortage = sources.find((copy, index) => copy < 0 && fds[index] >= 0);
  if (shortage !== undefined) {
    sources.forEach(closeDescriptor);
    return shortage;
  }
  libc.posix_spawn_file_actions_init(actions);
  sources.forEach((fd, target) =>
    fd < 0
      ? libc.posix_spawn_file_actions_addclose(actions, target)
      : libc.posix_spawn_file_actions_adddup2(actions, fd, target)
  );
  for (const fd of others) if (fd >= fds.length) libc.posix_spawn_file_actions_addclose(actions, fd);
  libc.posix_spawn_file_actions_addchdir_np(actions, cString(cwd));
  libc.posix_spawnattr_init(attributes);
  libc.posix_spawnattr_setsigdefault(attributes, ignoresSigpipe ? signalSet() : signalSet(Signal.PIPE));
  libc.posix_spawnattr_setflags(attributes, POSIX_SPAWN_SETSIGDEF | (newSession ? POSIX_SPAWN_SETSID : 0));
  const pid = new Int32Array(1);
  const error = libc.posix_spawnp(
    pid,
    cString(file),
    actions,
    attributes,
    stringTable(argv),
    stringTable(environment),
  );
  libc.posix_spawn_file_actions_destroy(actions);
  sources.forEach(closeDescriptor);
  return error ? -error : pid[0];
}

/** `signal` is 0 unless one ended the child, whose `status` is then 128 plus the signal. */
export interface ChildEnd {
  readonly status: number;
  readonly signal: number;
}

function endOf(waitStatus: number): ChildEnd {
  const signal = waitStatus & 0x7f;
  return { signal, status: signal ? 128 + signal : waitStatus >> 8 & 0xff };
}

/** Waits for the child while this thread's event loop goes on. */
export async function childEnd(pid: number): Promise<ChildEnd> {
  const status = new Int32Array(new ArrayBuffer(4));
  for (let attempt = 0; attempt < 100 && await libc.waitpidAsync(pid, status, 0) < 0; attempt++);
  return endOf(status[0]);
}

const unreaped = new Set<number>();

/** For a child whose end does not matter. Unlike `childEnd`, this needs no thread. */
export function reapLater(pid: number): void {
  unreaped.add(pid);
}

/** Clears away those of them that have ended. */
export function reapEnded(): void {
  for (const pid of unreaped) if (libc.waitpid(pid, null, WNOHANG) !== 0) unreaped.delete(pid);
}

/** Blocks until the child has ended. */
export function reapChild(pid: number): ChildEnd {
  const status = new Int32Array(new ArrayBuffer(4));
  uninterrupted(() => libc.waitpid(pid, status, 0));
  return endOf(status[0]);
}
