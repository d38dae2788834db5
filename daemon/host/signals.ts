import { bindLibc } from "./libc.ts";

const SIG_IGN = 1n;
const RLIMIT_CORE = 4;
const SIG_BLOCK = 0;
const SIGACTION_WORDS = 19, SIGSET_WORDS = 16;

const libc = bindLibc({
  sigaction: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
  pthread_sigmask: { parameters: ["i32", "buffer", "pointer"], result: "i32" },
  kill: { parameters: ["i32", "i32"], result: "i32" },
  raise: { parameters: ["i32"], result: "i32" },
  setrlimit: { parameters: ["i32", "buffer"], result: "i32" },
  _exit: { parameters: ["i32"], result: "void" },
});

export function ignoreSignal(signal: number): void {
  libc.sigaction(signal, new BigUint64Array(SIGACTION_WORDS).fill(SIG_IGN, 0, 1), null);
}

/** A `sigset_t`. */
export function signalSet(...signals: number[]): BigUint64Array<ArrayBuffer> {
  const set = new BigUint64Array(SIGSET_WORDS);
  for (const signal of signals) set[0] |= 1n << BigInt(signal - 1);
  return set;
}

export function blockInThisThread(...signals: number[]): void {
  libc.pthread_sigmask(SIG_BLOCK, signalSet(...signals), null);
}

/** Process 0 is this process's group. */
export function sendSignal(pid: number, signal: number): void {
  libc.kill(pid, signal);
}

function withHandler(signal: number, handler: bigint, action: () => void): void {
  const before = new BigUint64Array(SIGACTION_WORDS);
  libc.sigaction(signal, new BigUint64Array(SIGACTION_WORDS).fill(handler, 0, 1), before);
  action();
  libc.sigaction(signal, before, null);
}

export function ignoring(signal: number, action: () => void): void {
  withHandler(signal, SIG_IGN, action);
}

/** Lets a signal stop or end this process, whatever handler it has, and without a core file. */
export function sufferSignal(signal: number): void {
  libc.setrlimit(RLIMIT_CORE, new BigUint64Array(2));
  withHandler(signal, 0n, () => libc.raise(signal));
}

/** Ends the process at once, whatever its other threads are doing. */
export function exitNow(status: number): never {
  libc._exit(status);
  throw new Error("unreachable");
}
