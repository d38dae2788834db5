import { digest } from "../common/digest.ts";
import { ABSOLUTE } from "./files.ts";
import { bindLibc } from "./libc.ts";
import { hardLimits } from "./processes.ts";
import { cString } from "./text.ts";

const STATX_INO = 0x100;
const STATX_MNT_ID = 0x1000;
const STATX_MNT_ID_UNIQUE = 0x4000;
const Statx = { MASK: 0, INODE: 4, DEVICE: 17, MOUNT: 18 } as const;
export const CAPABILITY_VERSION_3 = 0x20080522;
const PR_GET_NO_NEW_PRIVS = 39;
const MAX_GROUPS = 65536;

const libc = bindLibc({
  statx: { parameters: ["i32", "buffer", "i32", "u32", "buffer"], result: "i32" },
  capget: { parameters: ["buffer", "buffer"], result: "i32" },
  prctl: { parameters: ["i32", "u64", "u64", "u64", "u64"], result: "i32" },
  getegid: { parameters: [], result: "u32" },
  getgroups: { parameters: ["i32", "buffer"], result: "i32" },
});

function statx(path: string, more = 0, status = new BigUint64Array(32)): BigUint64Array {
  libc.statx(ABSOLUTE, cString(path), 0, STATX_INO | STATX_MNT_ID | more, status);
  return status;
}

const reused = new BigUint64Array(32);

/** Tells the file at a path from any other that exists at the same time, and from itself after a new mount. */
export function identityOf(path: string): string {
  const status = statx(path, STATX_MNT_ID_UNIQUE, reused.fill(0n));
  return `${status[Statx.MOUNT]}:${status[Statx.DEVICE]}:${status[Statx.INODE]}`;
}

/**
 * A digest of what decides which files this process sees and may use: its root, mount namespace,
 * capabilities, confinement, hard limits and groups. shim/bare/view.c makes the same.
 */
export function currentView(): string {
  const root = statx("/");
  const hasMountId = root[Statx.MASK] & BigInt(STATX_MNT_ID);
  const mounts = hasMountId ? root[Statx.MOUNT] : statx("/proc/self/ns/mnt")[Statx.INODE];
  const rights = new Uint32Array(6);
  libc.capget(Uint32Array.of(CAPABILITY_VERSION_3, 0), rights);
  const confined = Number(libc.prctl(PR_GET_NO_NEW_PRIVS, 0n, 0n, 0n, 0n) === 1);
  const groups = new Uint32Array(MAX_GROUPS);
  const count = Math.max(0, libc.getgroups(MAX_GROUPS, groups));
  return digest([
    root[Statx.INODE],
    mounts,
    rights[0],
    rights[3],
    confined,
    libc.getegid(),
    ...hardLimits(),
    ...groups.subarray(0, count),
  ]).toString(16).padStart(16, "0");
}
