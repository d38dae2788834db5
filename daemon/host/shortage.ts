/** Whether there is room for more workers. Deno cannot be asked: it ends the process where it finds none. */
import { groupsOf, memoryLeftIn } from "./cgroups.ts";
import { bindLibc } from "./libc.ts";
import { limitsOf, openDescriptors, readKernelFile, Resource } from "./processes.ts";

const GB = 2 ** 30, MB = 2 ** 20;
/** What one worker and its first program take, with some to spare. */
const Need = { DESCRIPTORS: 24, THREADS: 2, ADDRESS_SPACE: 4 * GB, DATA: 4 * GB, MEMORY: 96 * MB } as const;
/** Left for each running program, for the files that it has yet to open. */
const SPARE_DESCRIPTORS = 4;
const SEMAPHORE_BYTES = 32;

const libc = bindLibc({
  sem_init: { parameters: ["buffer", "i32", "u32"], result: "i32" },
  sem_post: { parameters: ["buffer"], result: "i32" },
  sem_wait: { type: "pointer" },
  pthread_create: { parameters: ["buffer", "pointer", "pointer", "buffer"], result: "i32" },
  pthread_join: { parameters: ["u64", "pointer"], result: "i32" },
}, "libpthread.so.0");

/** Several limits bear on threads, some shared with other processes. So this tries, with threads that only wait. */
function canStartThreads(count: number): boolean {
  const semaphore = new Uint8Array(new ArrayBuffer(SEMAPHORE_BYTES)), id = new BigUint64Array(1);
  const started: bigint[] = [];
  libc.sem_init(semaphore, 0, 0);
  while (started.length < count && libc.pthread_create(id, null, libc.sem_wait, semaphore) === 0) {
    started.push(id[0]);
  }
  started.forEach(() => libc.sem_post(semaphore));
  for (const thread of started) libc.pthread_join(thread, null);
  return started.length === count;
}

function bytesIn(file: string, field: string): number | undefined {
  const kilobytes = new RegExp(`^${field}:\\s*(\\d+)`, "m").exec(readKernelFile(file) ?? "")?.[1];
  return kilobytes === undefined ? undefined : 1024 * Number(kilobytes);
}

function bytesLeft(resource: number, statusField: string): number {
  return limitsOf(resource)!.soft - (bytesIn("/proc/self/status", statusField) ?? 0);
}

function memoryLeft(): number {
  const free = (bytesIn("/proc/meminfo", "MemAvailable") ?? Infinity) +
    (bytesIn("/proc/meminfo", "SwapFree") ?? 0);
  return Math.min(free, ...groupsOf("self").map(memoryLeftIn));
}

/** What is lacking for `wanted` workers beside the `running` ones, if anything is. */
export function shortageFor(wanted: number, running: number): string | undefined {
  const open = openDescriptors(), limit = limitsOf(Resource.OPEN_FILES)!.soft;
  if (
    typeof open === "number" || limit - open.length < wanted * Need.DESCRIPTORS + running * SPARE_DESCRIPTORS
  ) {
    return `file descriptors (ulimit -n is ${limit})`;
  }
  if (bytesLeft(Resource.ADDRESS_SPACE, "VmSize") < wanted * Need.ADDRESS_SPACE) {
    return "virtual memory (ulimit -v)";
  }
  if (bytesLeft(Resource.DATA, "VmData") < wanted * Need.DATA) return "data space (ulimit -d)";
  if (memoryLeft() < wanted * Need.MEMORY) return "memory";
  if (!canStartThreads(wanted * Need.THREADS)) {
    return "threads (ulimit -u, or a control group's limit on tasks)";
  }
}
