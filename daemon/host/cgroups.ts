/** The limits that control groups (version 2) put on a process. */
import { readKernelFile } from "./processes.ts";

const MOUNT = "/sys/fs/cgroup";
/** systemd gives every group a limit on tasks, but a larger one than this. */
const AMPLE_TASKS = 4096;

/** The folders of the process's group and of those above it. */
export function groupsOf(pid: number | "self"): string[] {
  const path = /^0::(\/.*)$/m.exec(readKernelFile(`/proc/${pid}/cgroup`) ?? "")?.[1];
  const names = path?.split("/").filter((name) => name !== "");
  return names ? [MOUNT, ...names].map((_, count) => [MOUNT, ...names.slice(0, count)].join("/")) : [];
}

function limitIn(group: string, file: string): number {
  const limit = parseInt(readKernelFile(`${group}/${file}`) ?? "");
  return Number.isNaN(limit) ? Infinity : limit;
}

export function setsLimits(group: string): boolean {
  return ["memory.max", "memory.high", "cpu.max"].some((file) => limitIn(group, file) < Infinity) ||
    limitIn(group, "pids.max") < AMPLE_TASKS;
}

/** The bytes that the group's processes can still take before one is killed. Cached files do not count. */
export function memoryLeftIn(group: string): number {
  const limit = limitIn(group, "memory.max");
  if (limit === Infinity) return limit;
  const uses = (readKernelFile(`${group}/memory.stat`) ?? "").matchAll(/^(?:anon|shmem) (\d+)$/gm);
  return [...uses].reduce((left, [, bytes]) => left - Number(bytes), limit);
}
