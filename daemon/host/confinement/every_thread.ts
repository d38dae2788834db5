/**
 * Landlock and capabilities belong to a thread, and Deno's and V8's threads run before any code of ours. As
 * they share this thread's memory, each must be confined too. A signal makes it run a handler that does so.
 */
import { addressOf, bindLibc, Errno } from "../libc.ts";
import { nap } from "../polling.ts";
import { ownThreadId, threadIds } from "../processes.ts";
import { IS_AARCH64, numberOf, type SystemCall, systemCall } from "./system_calls.ts";

/** A real-time signal that neither the C library nor Deno uses. */
const SIGNAL = 50;
const SA_ONSTACK_RESTART = 0x1800_0000n;
const Sigaction = { HANDLER: 0, FLAGS: 17, WORDS: 19 } as const;
const PROT_READ_WRITE = 3, PROT_READ_EXECUTE = 5, MAP_PRIVATE_ANONYMOUS = 0x22;
const PATIENCE_MS = 20_000, NAP_MS = 0.05;

const libc = bindLibc({ sigaction: { parameters: ["i32", "buffer", "pointer"], result: "i32" } });

/** The call that the handler is to make, and its result. */
const Order = { NUMBER: 0, FIRST: 1, SECOND: 2, RESULT: 3 } as const;
const PENDING = 1n;
const order = new BigInt64Array(new ArrayBuffer(32));

function handlerCode(): Uint8Array {
  const address = new Uint8Array(BigUint64Array.of(addressOf(order)).buffer);
  // deno-fmt-ignore
  return Uint8Array.from(IS_AARCH64
    ? [
      0x09, 0x01, 0x00, 0x58, // ldr x9, address
      0x28, 0x01, 0x40, 0xf9, // ldr x8, [x9]
      0x20, 0x85, 0x40, 0xa9, // ldp x0, x1, [x9, #8]
      0x01, 0x00, 0x00, 0xd4, // svc #0
      0x20, 0x0d, 0x00, 0xf9, // str x0, [x9, #24]
      0xc0, 0x03, 0x5f, 0xd6, // ret
      ...new Uint8Array(8), ...address,
    ]
    : [
      0x48, 0xba, ...address, // mov rdx, address
      0x48, 0x8b, 0x02,       // mov rax, [rdx]
      0x48, 0x8b, 0x7a, 0x08, // mov rdi, [rdx + 8]
      0x48, 0x8b, 0x72, 0x10, // mov rsi, [rdx + 16]
      0x0f, 0x05,             // syscall
      0x48, 0x89, 0x42, 0x18, // mov [rdx + 24], rax
      0xc3,                   // ret
    ]);
}

let isInstalled = false;

function installHandler(): number {
  const code = handlerCode();
  const page = systemCall("mmap", 0, code.length, PROT_READ_WRITE, MAP_PRIVATE_ANONYMOUS, -1);
  if (page < 0) return page;
  new Uint8Array(Deno.UnsafePointerView.getArrayBuffer(Deno.UnsafePointer.create(BigInt(page))!, code.length))
    .set(code);
  const error = systemCall("mprotect", page, code.length, PROT_READ_EXECUTE);
  if (error) return error;
  const action = new BigUint64Array(Sigaction.WORDS);
  action[Sigaction.HANDLER] = BigInt(page);
  action[Sigaction.FLAGS] = SA_ONSTACK_RESTART;
  isInstalled = libc.sigaction(SIGNAL, action, null) === 0;
  return isInstalled ? 0 : -Errno.EINVAL;
}

/** A thread that has ended meanwhile counts as done. */
function runOrderOn(thread: number): number {
  Atomics.store(order, Order.RESULT, PENDING);
  const deadline = performance.now() + PATIENCE_MS;
  for (let signal = SIGNAL; Atomics.load(order, Order.RESULT) === PENDING; signal = 0) {
    const error = systemCall("tgkill", Deno.pid, thread, signal);
    if (error) return error === -Errno.ESRCH ? 0 : error;
    if (performance.now() > deadline) return -Errno.EAGAIN;
    nap(NAP_MS);
  }
  return Number(order[Order.RESULT]);
}

/** Makes a call that returns 0 on every thread, this one last. The result is 0, or the first negative errno. */
export function onEveryThread(name: SystemCall, first: number | bigint, second: number | bigint): number {
  const error = isInstalled ? 0 : installHandler();
  if (error) return error;
  order[Order.NUMBER] = BigInt(numberOf(name)!);
  order[Order.FIRST] = BigInt(first);
  order[Order.SECOND] = BigInt(second);
  // A thread may start another before its own turn, so the list is read until it has no new one.
  for (const done = new Set([ownThreadId()]);;) {
    const threads = threadIds();
    if (typeof threads === "number") return threads;
    const left = threads.filter((thread) => !done.has(thread));
    if (left.length === 0) return systemCall(name, first, second);
    for (const thread of left) {
      const result = runOrderOn(thread);
      if (result) return result;
      done.add(thread);
    }
  }
}
