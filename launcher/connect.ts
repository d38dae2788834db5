/** Finds the daemon, or starts it. shim/connect.c does the same in C. */
import { spawnChild } from "../daemon/host/children.ts";
import { closeDescriptor } from "../daemon/host/descriptors.ts";
import { describeErrno, Errno } from "../daemon/host/libc.ts";
import { setUmask, USER_ID } from "../daemon/host/processes.ts";
import { Open } from "../daemon/host/files.ts";
import { lockExclusively, openRaw } from "../daemon/host/raw_files.ts";
import { connectTo, listenAt, MAX_SOCKET_PATH, peerOf } from "../daemon/host/sockets.ts";
import { encodeHost } from "../daemon/host/text.ts";
import { failure } from "../daemon/request/outcome.ts";
import { ROOT } from "../daemon/server/build.ts";
import { Channel } from "../daemon/server/protocol.ts";
import { folderOf, linkStatus, removeIfPresent, status } from "./files.ts";

const STICKY = 0o1000;
const TAG_DIGITS = 8;
const ELSEWHERE = "set DOSD_SOCKET to a path of your own";

function variable(name: string): string | undefined {
  try {
    return Deno.env.get(name);
  } catch {
    throw failure(`${name} is not valid UTF-8`);
  }
}

/** The tag of the daemon for a view of the system. */
export function tagOfView(view: string): number {
  return parseInt(view.slice(-TAG_DIGITS), 16);
}

/** Tag 0 is the usual daemon's. */
export function socketPath(cwd: string, tag = 0): string {
  const given = variable("DOSD_SOCKET");
  const runtime = variable("XDG_RUNTIME_DIR");
  let path = `/tmp/dosd-${USER_ID}/socket`;
  if (given) path = given.startsWith("/") ? given : `${cwd}/${given}`;
  else if (runtime?.startsWith("/") && status(runtime)?.uid === USER_ID) path = `${runtime}/dosd/socket`;
  if (tag) path += `-${(tag >>> 0).toString(16).padStart(TAG_DIGITS, "0")}`;
  if (encodeHost(path).length <= MAX_SOCKET_PATH) return path;
  throw failure(`the socket path ${path} is too long; set DOSD_SOCKET to a shorter one`);
}

/** A link could be turned elsewhere by its owner, and so could anything in another user's directory. */
function checkFolder(folder: string): void {
  let info = linkStatus(folder);
  if (info?.isSymlink && (info.uid === USER_ID || info.uid === 0)) info = status(folder);
  if (info && info.uid !== USER_ID && !(info.uid === 0 && info.mode! & STICKY)) {
    throw failure(`${folder} belongs to another user; ${ELSEWHERE}`);
  }
}

/** Undefined if no daemon listens there. */
export function connect(path: string): Channel | undefined {
  checkFolder(folderOf(path));
  const socket = connectTo(path);
  if (socket === -Errno.ENOENT || socket === -Errno.ECONNREFUSED) return undefined;
  if (socket < 0) throw failure(`cannot connect to ${path}: ${describeErrno(socket)}`);
  if (peerOf(socket).uid !== USER_ID) throw failure(`${path} is another user's daemon; ${ELSEWHERE}`);
  return new Channel(socket);
}

/** Runs `action` while no other process may replace the socket. */
export function withSocketLock<T>(path: string, action: () => T): T {
  const folder = folderOf(path);
  try {
    Deno.mkdirSync(folder, { mode: 0o700 });
  } catch (error) {
    if (!linkStatus(folder)) {
      throw failure(`cannot create ${folder}: ${(error as Error).message}; ${ELSEWHERE}`);
    }
  }
  checkFolder(folder);
  const lock = openRaw(folder, Open.READ);
  if (lock < 0) throw failure(`cannot lock ${folder}: ${describeErrno(lock)}`);
  try {
    lockExclusively(lock);
    return action();
  } finally {
    closeDescriptor(lock);
  }
}

/** Replaces a socket on which nobody listens. To be called with the lock. */
export function listenAnew(path: string): number {
  if (linkStatus(path)?.isSocket === false) throw failure(`${path} is not a socket; ${ELSEWHERE}`);
  removeIfPresent(path);
  const umask = setUmask(0o177);
  const listener = listenAt(path);
  setUmask(umask);
  if (listener < 0) throw failure(`cannot listen on ${path}: ${describeErrno(listener)}`);
  return listener;
}

/** What earlier daemons wrote stays. In a directory like /tmp, the name may be another user's trap. */
function openLog(path: string): number {
  const log = openRaw(path, Open.READ_WRITE | Open.CREATE | Open.APPEND | Open.NON_BLOCKING | Open.NO_FOLLOW);
  const info = log < 0 ? undefined : status(`/proc/self/fd/${log}`);
  if (info?.isFile && info.uid === USER_ID && info.nlink === 1) return log;
  closeDescriptor(log);
  return -1;
}

/** The socket listens before the daemon runs, so that callers can queue on it at once. */
function startDaemon(path: string): Channel {
  const listener = listenAnew(path);
  const channel = connect(path)!;
  const nothing = openRaw("/dev/null", Open.READ_WRITE);
  const log = openLog(`${path}.log`);
  const output = log < 0 ? nothing : log;
  const pid = spawnChild({
    file: "/bin/sh",
    argv: ["sh", "-c", 'root=$0; . "$root/launcher/runtime.sh" && run_daemon "$@"', ROOT, path],
    environment: ["HOME", "PATH", "XDG_CONFIG_HOME", "XDG_CACHE_HOME", "TMPDIR"].map((name) =>
      `${name}=${variable(name) ?? ""}`
    ),
    cwd: "/",
    fds: [nothing, output, output, listener],
    closesOthers: true,
    newSession: true,
  });
  [listener, nothing, log].forEach(closeDescriptor);
  if (pid < 0) throw failure(`cannot start the daemon: ${describeErrno(pid)}`);
  return channel;
}

export function connectOrStart(path: string): Channel {
  return connect(path) ?? withSocketLock(path, () => connect(path) ?? startDaemon(path));
}
