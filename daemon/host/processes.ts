import { closeDescriptor } from "./descriptors.ts";
import { ABSOLUTE, Open, openAt, readDirectory, readFileAt } from "./files.ts";
import { bindLibc } from "./libc.ts";
import { decodeHost } from "./text.ts";

const libc = bindLibc({
  getsid: { parameters: ["i32"], result: "i32" },
  gettid: { name: "syscall", parameters: ["i64"], result: "i32" },
  geteuid: { parameters: [], result: "u32" },
  umask: { parameters: ["u32"], result: "u32" },
  prlimit: { parameters: ["i32", "i32", "buffer", "buffer"], result: "i32" },
  unshare: { parameters: ["i32"], result: "i32" },
});

const CLONE_FS = 0x200;
const SYS_GETTID = Deno.build.arch === "aarch64" ? 178n : 186n;
const NO_LIMIT = 2n ** 64n - 1n;

/** What `ulimit` sets limits on. */
export const Resource = {
  CPU_TIME: 0,
  FILE_SIZE: 1,
  DATA: 2,
  STACK: 3,
  PROCESSES: 6,
  OPEN_FILES: 7,
  ADDRESS_SPACE: 9,
} as const;

export const USER_ID = libc.geteuid();

export interface ProcessStatus {
  /** As in `ps`: "T" is stopped, "Z" has ended. */
  state: string;
  parent: number;
  group: number;
  /** The device number of its controlling terminal, or 0. */
  terminal: number;
  /** The process group that owns that terminal. */
  foregroundGroup: number;
  /** Tells it from a later process with the same id. */
  startTime: number;
}

let textBuffer: Uint8Array | undefined;

/** The start of a short file of the kernel's, in /proc or /sys. */
export function readKernelFile(path: string): string | undefined {
  const fd = openAt(ABSOLUTE, path, Open.READ);
  if (fd < 0) return undefined;
  const length = readFileAt(fd, textBuffer ??= new Uint8Array(4096), 0);
  closeDescriptor(fd);
  return length < 0 ? undefined : decodeHost(textBuffer.subarray(0, length));
}

function numbersIn(path: string): number[] | number {
  const folder = openAt(ABSOLUTE, path, Open.DIRECTORY);
  if (folder < 0) return folder;
  const names = readDirectory(folder);
  closeDescriptor(folder);
  return typeof names === "number" ? names : names.map(Number);
}

/** This process's descriptors, or a negative errno. */
export function openDescriptors(): number[] | number {
  return numbersIn("/proc/self/fd");
}

export function ownThreadId(): number {
  return libc.gettid(SYS_GETTID);
}

/** This process's threads, or a negative errno. */
export function threadIds(): number[] | number {
  return numbersIn("/proc/self/task");
}

export function processStatus(pid: number): ProcessStatus | undefined {
  const line = readKernelFile(`/proc/${pid}/stat`);
  if (!line) return undefined;
  const fields = line.slice(line.lastIndexOf(")") + 2).split(" ");
  return {
    state: fields[0],
    parent: Number(fields[1]),
    group: Number(fields[2]),
    terminal: Number(fields[4]),
    foregroundGroup: Number(fields[5]),
    startTime: Number(fields[19]),
  };
}

export function sessionOf(pid: number): number {
  return libc.getsid(pid);
}

/** Sets the umask and returns the one before. */
export function setUmask(mask: number): number {
  return libc.umask(mask);
}

/** Gives this thread a umask of its own, and says whether the kernel allowed it. */
export function unshareUmask(): boolean {
  return libc.unshare(CLONE_FS) === 0;
}

const limits = new BigUint64Array(2);

/** Process 0 is this one. No limit is Infinity. */
export function limitsOf(resource: number, pid = 0): { soft: number; hard: number } | undefined {
  if (libc.prlimit(pid, resource, null, limits) !== 0) return undefined;
  const [soft, hard] = [...limits].map((limit) => limit === NO_LIMIT ? Infinity : Number(limit));
  return { soft, hard };
}

/** The limits on CPU time and file size that this process cannot lift. */
export function hardLimits(): bigint[] {
  return [Resource.CPU_TIME, Resource.FILE_SIZE].map((resource) => {
    libc.prlimit(0, resource, null, limits);
    return limits[1];
  });
}

/** Lifts the soft limits that came from whoever started this process. runtime.sh has lifted those Deno needs. */
export function liftLimits(): void {
  for (const resource of [Resource.CPU_TIME, Resource.FILE_SIZE]) {
    if (libc.prlimit(0, resource, null, limits) === 0) {
      libc.prlimit(0, resource, limits.fill(limits[1]), null);
    }
  }
}
