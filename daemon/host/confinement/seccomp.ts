/** The filter on a confined process's system calls, as seccomp(2) describes it. */
import { addressOf, Errno } from "../libc.ts";
import { IS_AARCH64, numberOf, SYSTEM_CALLS, type SystemCall, systemCall } from "./system_calls.ts";

const SET_MODE_FILTER = 1, GET_ACTION_AVAILABLE = 2, FLAG_ALL_THREADS = 1;
const AUDIT_ARCH = IS_AARCH64 ? 0xc000_00b7 : 0xc000_003e;
/** Offsets in `struct seccomp_data`. */
const Data = { NUMBER: 0, ARCH: 4, ARGUMENTS: 16 } as const;
const Op = { LOAD: 0x20, AND: 0x54, JUMP_IF_EQUAL: 0x15, RETURN: 0x06 } as const;
const Verdict = { ALLOW: 0x7fff_0000, ERRNO: 0x0005_0000 } as const;

const CLONE_THREAD = 0x1_0000, S_ISUID = 0o4000;
const Prctl = { SET_NAME: 15, GET_NAME: 16, SET_VMA: 0x5356_4d41 };
/** Without F_SETOWN, F_SETSIG, F_SETLEASE and F_NOTIFY, by which a descriptor can signal or hold up others. */
// deno-fmt-ignore
const Fcntl = {
  DUPFD: 0, GETFD: 1, SETFD: 2, GETFL: 3, SETFL: 4, GETLK: 5, SETLK: 6, SETLKW: 7,
  OFD_GETLK: 36, OFD_SETLK: 37, OFD_SETLKW: 38, DUPFD_CLOEXEC: 1030, GETPIPE_SZ: 1032,
};
/** A terminal's modes and a serial port's lines. Not TIOCSTI, which would type into the caller's shell. */
// deno-fmt-ignore
const Ioctl = {
  TCGETS: 0x5401, TCSETS: 0x5402, TCSETSW: 0x5403, TCSETSF: 0x5404, TCSBRK: 0x5409, TCFLSH: 0x540b,
  TIOCOUTQ: 0x5411, TIOCGWINSZ: 0x5413, TIOCMGET: 0x5415, TIOCMBIS: 0x5416, TIOCMBIC: 0x5417, TIOCMSET: 0x5418,
  FIONREAD: 0x541b, FIONBIO: 0x5421, TIOCSBRK: 0x5427, TIOCCBRK: 0x5428, TIOCGICOUNT: 0x545d,
  TCGETS2: 0x802c_542a, TCSETS2: 0x402c_542b, TIOCGDEV: 0x8004_5432,
};

type Instruction = [op: number, operand: number, skipIfTrue?: number, skipIfFalse?: number];

/** A 32-bit word of the arguments, under a mask, must be one of the values. */
interface Condition {
  readonly offset: number;
  readonly values: readonly number[];
  readonly mask?: number;
}

function isOneOf(argument: number, values: readonly number[], mask?: number): Condition {
  return { offset: Data.ARGUMENTS + 8 * argument, values, mask };
}

function isNull(argument: number): Condition[] {
  const low = isOneOf(argument, [0]);
  return [low, { ...low, offset: low.offset + 4 }];
}

const CONDITIONS: Partial<Record<SystemCall, Condition[]>> = {
  // Threads, but no processes.
  clone: [isOneOf(0, [CLONE_THREAD], CLONE_THREAD)],
  tgkill: [isOneOf(0, [Deno.pid])],
  prctl: [isOneOf(0, Object.values(Prctl))],
  fcntl: [isOneOf(1, Object.values(Fcntl))],
  ioctl: [isOneOf(1, Object.values(Ioctl))],
  fchmod: [isOneOf(1, [0], S_ISUID)],
  // Landlock does not guard times, so only those of an open file may be set.
  utimensat: isNull(1),
  // Only to the peer that the socket has already.
  sendto: isNull(4),
};

function refusal(errno: number): Instruction {
  return [Op.RETURN, Verdict.ERRNO | errno];
}

function check({ offset, values, mask = -1 }: Condition): Instruction[] {
  const matches = values.map((value, index): Instruction => [Op.JUMP_IF_EQUAL, value, values.length - index]);
  return [[Op.LOAD, offset], [Op.AND, mask], ...matches, refusal(Errno.EPERM)];
}

function rule(name: SystemCall): Instruction[] {
  const number = numberOf(name);
  if (number === undefined) return [];
  // A filter cannot see the flags of clone3. After ENOSYS the C library uses clone.
  const body: Instruction[] = name === "clone3"
    ? [refusal(Errno.ENOSYS)]
    : [...(CONDITIONS[name] ?? []).flatMap(check), [Op.RETURN, Verdict.ALLOW]];
  return [[Op.JUMP_IF_EQUAL, number, 0, body.length], ...body];
}

export function hasSeccomp(): boolean {
  return systemCall("seccomp", GET_ACTION_AVAILABLE, 0, Uint32Array.of(Verdict.ERRNO)) === 0;
}

/** Binds every thread, and passes this one's `no_new_privs` on to them. The result is 0 on success. */
export function filterSystemCalls(): number {
  const program: Instruction[] = [
    [Op.LOAD, Data.ARCH],
    [Op.JUMP_IF_EQUAL, AUDIT_ARCH, 1],
    refusal(Errno.EPERM),
    [Op.LOAD, Data.NUMBER],
    ...SYSTEM_CALLS.flatMap(rule),
    refusal(Errno.EPERM),
  ];
  // A `struct sock_fprog` of two words, followed by the instructions to which it points.
  const words = new BigUint64Array(new ArrayBuffer(8 * (2 + program.length)));
  words[0] = BigInt(program.length);
  words[1] = addressOf(words.subarray(2));
  program.forEach(([op, operand, skipIfTrue = 0, skipIfFalse = 0], index) => {
    words[2 + index] = BigInt(operand >>> 0) << 32n |
      BigInt((skipIfFalse << 24 | skipIfTrue << 16 | op) >>> 0);
  });
  return systemCall("seccomp", SET_MODE_FILTER, FLAG_ALL_THREADS, words);
}
