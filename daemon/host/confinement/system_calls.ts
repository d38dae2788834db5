/**
 * The only system calls that a confined process may make, some of them under the conditions in seccomp.ts.
 * The numbers are those of x86-64 and, where it has the call, of AArch64.
 */
import { addressOf, bindLibc, checked } from "../libc.ts";

// deno-fmt-ignore
const NUMBERS = {
  // Memory.
  brk: [12, 214], mmap: [9, 222], munmap: [11, 215], mremap: [25, 216], mprotect: [10, 226],
  madvise: [28, 233], membarrier: [324, 283], pkey_alloc: [330, 289], pkey_free: [331, 290],
  pkey_mprotect: [329, 288], memfd_create: [319, 279],
  // Threads and signals.
  clone: [56, 220], clone3: [435, 435], exit: [60, 93], exit_group: [231, 94], futex: [202, 98],
  rseq: [334, 293], set_robust_list: [273, 99], sched_yield: [24, 124], sched_getaffinity: [204, 123],
  prctl: [157, 167], rt_sigaction: [13, 134], rt_sigprocmask: [14, 135], rt_sigreturn: [15, 139],
  sigaltstack: [131, 132], restart_syscall: [219, 128], tgkill: [234, 131],
  // Time, and facts about the process.
  clock_gettime: [228, 113], clock_getres: [229, 114], clock_nanosleep: [230, 115], nanosleep: [35, 101],
  gettimeofday: [96, 169], getrandom: [318, 278], getpid: [39, 172], getppid: [110, 173], gettid: [186, 178],
  getuid: [102, 174], geteuid: [107, 175], getgid: [104, 176], getegid: [108, 177], getcwd: [79, 17],
  getrusage: [98, 165], sysinfo: [99, 179], uname: [63, 160], umask: [95, 166],
  // Waiting.
  poll: [7], ppoll: [271, 73], epoll_create1: [291, 20], epoll_ctl: [233, 21], epoll_wait: [232],
  epoll_pwait: [281, 22], eventfd2: [290, 19], inotify_init1: [294, 26], inotify_add_watch: [254, 27],
  inotify_rm_watch: [255, 28],
  // Descriptors.
  read: [0, 63], write: [1, 64], readv: [19, 65], writev: [20, 66], pread64: [17, 67], pwrite64: [18, 68],
  preadv2: [327, 286], pwritev2: [328, 287], lseek: [8, 62], close: [3, 57], dup: [32, 23], dup3: [292, 24],
  pipe2: [293, 59], tee: [276, 77], sendfile: [40, 71], copy_file_range: [326, 285], fcntl: [72, 25],
  flock: [73, 32], ioctl: [16, 29], fsync: [74, 82], fdatasync: [75, 83], ftruncate: [77, 46],
  fallocate: [285, 47], fstat: [5, 80], fstatfs: [138, 44], fchmod: [91, 52], utimensat: [280, 88],
  fgetxattr: [193, 10], flistxattr: [196, 13], fsetxattr: [190, 7], fremovexattr: [199, 16],
  getdents64: [217, 61], accept4: [288, 242], recvfrom: [45, 207], recvmsg: [47, 212], sendto: [44, 206],
  shutdown: [48, 210],
  // Paths.
  openat: [257, 56], openat2: [437, 437], statx: [332, 291], newfstatat: [262, 79], access: [21],
  faccessat: [269, 48], faccessat2: [439, 439], readlink: [89], readlinkat: [267, 78], getxattr: [191, 8],
  mkdirat: [258, 34], unlinkat: [263, 35], renameat: [264, 38], renameat2: [316, 276], linkat: [265, 37],
  // Confinement itself, which can only take rights away.
  capget: [125, 90], capset: [126, 91], seccomp: [317, 277], landlock_create_ruleset: [444, 444],
  landlock_add_rule: [445, 445], landlock_restrict_self: [446, 446],
} satisfies Record<string, number[]>;

export type SystemCall = keyof typeof NUMBERS;
export const SYSTEM_CALLS = Object.keys(NUMBERS) as SystemCall[];
export const IS_AARCH64 = Deno.build.arch === "aarch64";

const libc = bindLibc({
  syscall: { parameters: ["i64", "u64", "u64", "u64", "u64", "u64", "u64"], result: "i64" },
});

export function numberOf(name: SystemCall): number | undefined {
  return NUMBERS[name][Number(IS_AARCH64)];
}

/** An array stands for its address. The result may be a negative errno. */
export function systemCall(name: SystemCall, ...args: (number | bigint | ArrayBufferView)[]): number {
  const word = (index: number) => {
    const argument = args[index] ?? 0;
    return typeof argument === "object" ? addressOf(argument) : BigInt(argument);
  };
  return checked(libc.syscall(BigInt(numberOf(name)!), word(0), word(1), word(2), word(3), word(4), word(5)));
}
