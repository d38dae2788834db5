/** What a process may use and how soon it gets its turn: all that a daemon inherits and cannot take back. */
import { groupsOf, setsLimits } from "./cgroups.ts";
import { bindLibc, checked } from "./libc.ts";
import { limitsOf, Resource, threadIds } from "./processes.ts";

const libc = bindLibc({
  getpriority: { parameters: ["i32", "i32"], result: "i32" },
  setpriority: { parameters: ["i32", "i32", "i32"], result: "i32" },
  sched_getscheduler: { parameters: ["i32"], result: "i32" },
  sched_setscheduler: { parameters: ["i32", "i32", "buffer"], result: "i32" },
  sched_getaffinity: { parameters: ["i32", "usize", "buffer"], result: "i32" },
  get_nprocs: { parameters: [], result: "i32" },
  ioprio_get: { name: "syscall", parameters: ["i64", "i64", "i64"], result: "i32" },
});

const SELF = 0, PRIO_PROCESS = 0;
const Policy = { NORMAL: 0, FIFO: 1, ROUND_ROBIN: 2, BATCH: 3, IDLE: 5, MASK: 0xff } as const;
const SYS_IOPRIO_GET = Deno.build.arch === "aarch64" ? 31n : 252n, IOPRIO_WHO_PROCESS = 1n;
const IoPriority = { CLASS_SHIFT: 13, BEST_EFFORT: 2, IDLE: 3, LEVEL_MASK: 7, USUAL_LEVEL: 4 } as const;
const CPU_SET_WORDS = 16;

/** One respect in which a process can be held back. */
interface Restraint<T> {
  of(pid: number): T;
  /** Whether a process could be held back less than this, by an amount that matters. */
  binds(own: T): boolean;
  isLooser(one: T, other: T): boolean;
}

/** More is better, up to `ample`. */
function level(ample: number, read: (pid: number) => number): Restraint<number> {
  return {
    of: (pid) => Math.min(ample, read(pid)),
    binds: (own) => own < ample,
    isLooser: (one, other) => one > other,
  };
}

function hardLimit(resource: number, ample: number): Restraint<number> {
  return level(ample, (pid) => limitsOf(resource, pid)?.hard ?? 0);
}

function policyOf(pid: number): number {
  return libc.sched_getscheduler(pid) & Policy.MASK;
}

function ioRank(pid: number): number {
  const priority = checked(libc.ioprio_get(SYS_IOPRIO_GET, IOPRIO_WHO_PROCESS, BigInt(pid)));
  const kind = priority >> IoPriority.CLASS_SHIFT;
  if (kind === IoPriority.IDLE) return -Infinity;
  return kind === IoPriority.BEST_EFFORT ? IoPriority.USUAL_LEVEL - (priority & IoPriority.LEVEL_MASK) : 0;
}

/** How far above the usual its priority is. Any real-time one is above all others. */
function favourOf(pid: number): number {
  const policy = policyOf(pid);
  if (policy === Policy.FIFO || policy === Policy.ROUND_ROBIN) return Infinity;
  return Math.max(0, -libc.getpriority(PRIO_PROCESS, pid));
}

const cpuSet = new BigUint64Array(CPU_SET_WORDS);
/** A bit for each CPU. */
const CPUS: Restraint<bigint> = {
  of(pid) {
    libc.sched_getaffinity(pid, BigInt(cpuSet.byteLength), cpuSet.fill(0n));
    return cpuSet.reduceRight((mask, word) => mask << 64n | word);
  },
  binds: (own) => own.toString(2).replaceAll("0", "").length < libc.get_nprocs(),
  isLooser: (one, other) => (one & ~other) !== 0n,
};

/** The topmost group does not count: it holds every process that this one can see. */
const CONTROL_GROUPS: Restraint<string[]> = {
  of: (pid) => groupsOf(pid || "self").slice(1),
  binds: (own) => own.some(setsLimits),
  isLooser: (one, other) => other.some((group) => !one.includes(group) && setsLimits(group)),
};

const RESTRAINTS: readonly Restraint<unknown>[] = [
  hardLimit(Resource.OPEN_FILES, 16_384),
  hardLimit(Resource.PROCESSES, 4096),
  hardLimit(Resource.STACK, 8 << 20),
  hardLimit(Resource.ADDRESS_SPACE, Infinity),
  hardLimit(Resource.DATA, Infinity),
  level(0, (pid) => -libc.getpriority(PRIO_PROCESS, pid)),
  level(0, (pid) => policyOf(pid) === Policy.IDLE ? -2 : policyOf(pid) === Policy.BATCH ? -1 : 0),
  level(0, ioRank),
  CPUS,
  CONTROL_GROUPS,
];

/** How a process is allowed more than this one. */
export interface Excess {
  /** Whether it is allowed less in no respect. */
  readonly isThroughout: boolean;
  /** The same for processes that are allowed the same. */
  readonly description: string;
}

/** This process's allowance. Where nothing holds it back, a comparison costs nothing. */
export class Allowance {
  readonly #own = RESTRAINTS.map((restraint) => ({ restraint, own: restraint.of(SELF) }));
  readonly #binding = this.#own.filter(({ restraint, own }) => restraint.binds(own));
  #favour = favourOf(SELF);

  /** A priority above the usual one is given up as soon as a process without it is to be served. */
  lendNoFavourTo(pid: number): void {
    if (this.#favour === 0 || favourOf(pid) >= this.#favour) return;
    const threads = threadIds();
    for (const thread of typeof threads === "number" ? [] : threads) {
      libc.sched_setscheduler(thread, Policy.NORMAL, new Int32Array(1));
      libc.setpriority(PRIO_PROCESS, thread, 0);
    }
    this.#favour = favourOf(SELF);
  }

  excessOf(pid: number): Excess | undefined {
    if (!this.#binding.some(({ restraint, own }) => restraint.isLooser(restraint.of(pid), own))) {
      return undefined;
    }
    // What was read of a process that has gone means nothing.
    if (!limitsOf(Resource.OPEN_FILES, pid)) return undefined;
    const theirs = RESTRAINTS.map((restraint) => restraint.of(pid));
    return {
      isThroughout: !this.#own.some(({ restraint, own }, index) => restraint.isLooser(own, theirs[index])),
      description: theirs.join(" "),
    };
  }
}
