/** Descriptors by which the daemon's threads are woken. */
import { bindLibc, CLOSE_ON_EXEC } from "./libc.ts";
import { cString } from "./text.ts";

const EPOLL_CTL_ADD = 1;
const EPOLL_CTL_MOD = 3;
const EPOLLIN = 0x1;
const EPOLLONESHOT = 1 << 30;
/** IN_CLOSE_WRITE, IN_MOVED_FROM, IN_MOVED_TO, IN_DELETE, IN_DELETE_SELF and IN_MOVE_SELF. */
const IN_CHANGED = 0x8 | 0x40 | 0x80 | 0x200 | 0x400 | 0x800;

const libc = bindLibc({
  epoll_create1: { parameters: ["i32"], result: "i32" },
  epoll_ctl: { parameters: ["i32", "i32", "i32", "buffer"], result: "i32" },
  epoll_wait: { parameters: ["i32", "buffer", "i32", "i32"], result: "i32" },
  eventfd: { parameters: ["u32", "i32"], result: "i32" },
  eventfd_write: { parameters: ["i32", "u64"], result: "i32" },
  inotify_init1: { parameters: ["i32"], result: "i32" },
  inotify_add_watch: { parameters: ["i32", "buffer", "u32"], result: "i32" },
});

const interest = new Uint32Array(new ArrayBuffer(16)).fill(EPOLLIN | EPOLLONESHOT, 0, 1);
const event = new Uint32Array(new ArrayBuffer(16));

/**
 * Lets one thread at a time through to a listening socket. Unlike `accept`, it wakes the thread that
 * waited last, whose caches and compiled code are the warmest.
 */
export function createTurnstile(listener: number): number {
  const turnstile = libc.epoll_create1(CLOSE_ON_EXEC);
  libc.epoll_ctl(turnstile, EPOLL_CTL_ADD, listener, interest);
  return turnstile;
}

/** After true, the thread must call `releaseTurnstile`. */
export function awaitTurnstile(turnstile: number, timeoutMs: number): boolean {
  return libc.epoll_wait(turnstile, event, 1, timeoutMs) > 0;
}

export function releaseTurnstile(turnstile: number, listener: number): void {
  libc.epoll_ctl(turnstile, EPOLL_CTL_MOD, listener, interest);
}

/** A descriptor that is readable for good after `raiseFlag`. */
export function createFlag(): number {
  return libc.eventfd(0, CLOSE_ON_EXEC);
}

export function raiseFlag(flag: number): void {
  libc.eventfd_write(flag, 1n);
}

/** A descriptor that is readable for good once a file at one of the paths has changed, or -1. */
export function watchForChanges(paths: Iterable<string>): number {
  const watch = libc.inotify_init1(CLOSE_ON_EXEC);
  for (const path of paths) libc.inotify_add_watch(watch, cString(path), IN_CHANGED);
  return watch;
}
