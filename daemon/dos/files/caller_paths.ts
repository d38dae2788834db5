/** Host paths that mean something else in each process, as /dev/stdout does. A program gets its caller's. */
import { duplicateDescriptor } from "../../host/descriptors.ts";
import { ABSOLUTE, readLinkAt } from "../../host/files.ts";
import { hostNames } from "../../host/path_names.ts";
import type { Caller } from "../../request/caller.ts";

const STREAM_NAMES = ["stdin", "stdout", "stderr"];
const PER_PROCESS =
  /^\/(?:dev\/(stdin|stdout|stderr|tty)$|dev(?=\/fd(?:\/|$))|proc\/(?:thread-)?self(?=\/|$))(.*)/s;
/** As many as Linux follows. */
const MAX_LINKS = 40;

function inDaemon(fd: number): string {
  return `/proc/self/fd/${fd}`;
}

export class CallerPaths {
  /** Symbolic links that lead to such a path, as containers' log files do. */
  readonly #links = new Map<string, string>();

  constructor(private readonly caller: Caller) {}

  isOwn(path: string): boolean {
    return (path.startsWith("/dev/") || path.startsWith("/proc/")) && PER_PROCESS.test(path);
  }

  /** Takes note of what a path has just proved to be. */
  note(path: string, isLink: boolean): void {
    if (this.#links.size > 0) this.#links.delete(path);
    for (let next = path, count = 0; isLink && count < MAX_LINKS; count++) {
      if (this.isOwn(next)) {
        if (next !== path) this.#links.set(path, next);
        return;
      }
      const text = readLinkAt(ABSOLUTE, next);
      if (typeof text === "number") return;
      next = "/" + hostNames(text, next.slice(0, next.lastIndexOf("/"))).join("/");
    }
  }

  /** The path by which the daemon reaches what the caller would. */
  target(path: string): string {
    return this.entry((this.#links.size > 0 && this.#links.get(path)) || path);
  }

  /** As `target`, but a link at the end is not followed. */
  entry(path: string): string {
    for (const [link, target] of this.#links) {
      if (path.startsWith(link + "/")) path = target + path.slice(link.length);
    }
    if (!this.isOwn(path)) return path;
    const { caller } = this, [, device, rest] = PER_PROCESS.exec(path)!;
    if (device === "tty") return inDaemon(caller.terminal());
    // The daemon has its own copies of these, even where it cannot see the caller's process.
    const stream = device ? STREAM_NAMES.indexOf(device) : Number(/^\/fd\/([012])$/.exec(rest)?.[1] ?? -1);
    return stream >= 0 ? inDaemon(caller.fds[stream]) : `/proc/${caller.pid}${rest}`;
  }

  /** A descriptor for a standard stream that cannot be opened anew: a socket, or another user's pipe. */
  duplicate(target: string): number | undefined {
    const fd = this.caller.fds.find((fd) => inDaemon(fd) === target);
    return fd === undefined ? undefined : duplicateDescriptor(fd);
  }
}
