import { ABSOLUTE, closeFile, Open, openAt, readDirectory, readFileAt } from "./files.ts";
import { bindLibc } from "./libc.ts";
import { decodeHost } from "./text.ts";

const libc = bindLibc({
  getsid: { parameters: ["i32"], result: "i32" },
  geteuid: { parameters: [], result: "u32" },
  umask: { parameters: ["u32"], result: "u32" },
  getrlimit: { parameters: ["i32", "buffer"], result: "i32" },
  setrlimit: { parameters: ["i32", "buffer"], result: "i32" },
  unshare: { parameters: ["i32"], result: "i32" },
});

const CLONE_FS = 0x200;
const RLIMIT_CPU = 0;
const RLIMIT_FSIZE = 1;
const RLIMIT_NOFILE = 7;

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
  closeFile(fd);
  return length < 0 ? undefined : decodeHost(textBuffer.subarray(0, length));
}

function numbersIn(path: string): number[] | number {
  const folder = openAt(ABSOLUTE, path, Open.DIRECTORY);
  if (folder < 0) return folder;
  const names = readDirectory(folder);
  closeFile(folder);
  return typeof names === "number" ? names : names.map(Number);
}

/** This process's descriptors, or a negative errno. */
export function openDescriptors(): number[] | number {
  return numbersIn("/proc/self/fd");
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

/** Gives this thread a umask of its own, where the kernel allows it. */
export function unshareUmask(): void {
  libc.unshare(CLONE_FS);
}

/** The limits on CPU time and file size that this process cannot lift. */
export function hardLimits(): bigint[] {
  return [RLIMIT_CPU, RLIMIT_FSIZE].map((resource) => {
    const limits = new BigUint64Array(2);
    libc.getrlimit(resource, limits);
    return limits[1];
  });
}

/** Lifts the soft limits on CPU time, file size and open files that came from whoever started this process. */
export function liftLimits(): void {
  for (const resource of [RLIMIT_CPU, RLIMIT_FSIZE, RLIMIT_NOFILE]) {
    const limits = new BigUint64Array(2);
    if (libc.getrlimit(resource, limits) === 0) libc.setrlimit(resource, limits.fill(limits[1]));
  }
}
