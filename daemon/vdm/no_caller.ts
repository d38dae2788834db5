import { Errno } from "../host/libc.ts";
import type { Caller } from "../request/caller.ts";

/** The caller while a VDM boots: no streams, no terminal and no environment. */
export const NO_CALLER: Caller = {
  pid: 0,
  cwd: "/",
  umask: 0o22,
  fds: [-1, -1, -1],
  env: () => undefined,
  environment: () => new Map(),
  terminal: () => -1,
  isForeground: () => false,
  awaitForeground: () => {},
  signalJob: () => {},
  setTerminalRescue: () => {},
  wait: () => {},
  read: () => -Errno.EBADF,
  write: () => -Errno.EBADF,
  run: () => -Errno.ENOSYS,
};
