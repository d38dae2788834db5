/** Runs dosd in this thread, on a C library in which any one file call can be made to fail. */
import type { Outcome } from "../../daemon/request/outcome.ts";

const FILE_CALLS = new Set(
  `openat openat2 close statx pread pwrite read write lseek ftruncate fdatasync fchmod fchown futimens fstatvfs
  mkdirat unlinkat symlinkat readlinkat renameat2 getdents64 getxattr fgetxattr flistxattr fsetxattr
  fremovexattr fcntl flock`.split(/\s+/),
);

const { symbols } = Deno.dlopen("libc.so.6", { __errno_location: { parameters: [], result: "pointer" } });
const errnoCell = new Int32Array(Deno.UnsafePointerView.getArrayBuffer(symbols.__errno_location()!, 4));

export interface Fault {
  /** Which of the run's file calls fails, from 0. */
  readonly call: number;
  readonly errno: number;
}

let run: { calls: string[]; fault?: Fault } | undefined;

function failing(name: string, call: (...args: unknown[]) => unknown) {
  return (...args: unknown[]) => {
    if (!run || run.calls.push(name) - 1 !== run.fault?.call) return call(...args);
    // Linux frees the descriptor whatever close says.
    if (name === "close") call(...args);
    errnoCell[0] = run.fault.errno;
    return -1;
  };
}

// dosd binds libc as its modules load, so they are imported only after this.
const { dlopen } = Deno;
Deno.dlopen = ((path: string, wanted: Deno.ForeignLibraryInterface) => {
  const bound = Object.entries(dlopen(path, wanted).symbols) as [string, () => unknown][];
  const calls = bound.map(([name, call]) => [name, FILE_CALLS.has(name) ? failing(name, call) : call]);
  return { symbols: Object.fromEntries(calls) };
}) as typeof dlopen;

const { Runner } = await import("../../daemon/vdm/runner.ts");
const { NO_CALLER } = await import("../../daemon/vdm/no_caller.ts");
const { defaultOptions } = await import("../../daemon/request/options.ts");
const { closeDescriptor } = await import("../../daemon/host/descriptors.ts");
const { Open } = await import("../../daemon/host/files.ts");
const { openRaw } = await import("../../daemon/host/raw_files.ts");
const { transfer } = await import("../../daemon/host/transfers.ts");
const { Errno } = await import("../../daemon/host/libc.ts");

const runner = new Runner();

function uninterrupted(direction: "read" | "write") {
  return (fd: number, bytes: Uint8Array) => {
    const count = transfer(direction, fd, bytes);
    return count === -Errno.EINTR ? transfer(direction, fd, bytes) : count;
  };
}

export interface FaultyRun {
  readonly directory: string;
  /** For `dos -c`. */
  readonly line: string;
  readonly textFiles?: string[];
  /** The file that gets standard output. */
  readonly output: string;
  readonly fault?: Fault;
}

/** The outcome, and the names of the file calls that were made. */
export function runWithFault(request: FaultyRun): { outcome: Outcome; calls: string[] } {
  const { directory, line, textFiles = [], output, fault } = request;
  const nothing = openRaw("/dev/null", Open.READ_WRITE);
  const stdout = openRaw(output, Open.WRITE | Open.CREATE | Open.TRUNCATE);
  const caller = {
    ...NO_CALLER,
    cwd: directory,
    fds: [nothing, stdout, nothing] as const,
    read: uninterrupted("read"),
    write: uninterrupted("write"),
  };
  const { calls } = run = { calls: [] as string[], fault };
  try {
    const variables = new Map([["TEMP", "."], ["TMP", "."]]);
    const options = { ...defaultOptions({ kind: "line", line }), textFiles, variables };
    return { outcome: runner.run({ caller, options }).outcome, calls };
  } finally {
    run = undefined;
    closeDescriptor(stdout);
    closeDescriptor(nothing);
  }
}
