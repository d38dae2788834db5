/** Reads and writes on descriptors that are shared with other processes, whose flags must stay as they are. */
import { bindLibc, checked } from "./libc.ts";
import { addressOf } from "./sockets.ts";

const AT_EMPTY_PATH = 0x1000;
const STATX_TYPE = 0x1;
const RWF_NOWAIT = 0x8;
const STATX_MODE_WORD = 14;

const libc = bindLibc({
  read: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  write: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  preadv2: { parameters: ["i32", "buffer", "i32", "i64", "i32"], result: "i32" },
  pwritev2: { parameters: ["i32", "buffer", "i32", "i64", "i32"], result: "i32" },
  statx: { parameters: ["i32", "buffer", "i32", "u32", "buffer"], result: "i32" },
  isatty: { parameters: ["i32"], result: "i32" },
});

/** A "file" never blocks for long; the others can. A "device" is a character device but no terminal. */
export type DescriptorKind = "file" | "pipe" | "terminal" | "device";

const noPath = new Uint8Array(new ArrayBuffer(1));
const status = new Uint16Array(new ArrayBuffer(256));
const iovec = new BigUint64Array(new ArrayBuffer(16));

export function descriptorKind(fd: number): DescriptorKind {
  if (libc.statx(fd, noPath, AT_EMPTY_PATH, STATX_TYPE, status) < 0) return "file";
  const type = status[STATX_MODE_WORD] & 0o170000;
  if (type === 0o020000) return libc.isatty(fd) ? "terminal" : "device";
  return type === 0o010000 || type === 0o140000 ? "pipe" : "file";
}

/** One `read` or `write`: the count or a negative errno. */
export function transfer(direction: "read" | "write", fd: number, bytes: Uint8Array): number {
  const buffer = bytes as Uint8Array<ArrayBuffer>;
  const size = BigInt(bytes.length);
  return checked(direction === "read" ? libc.read(fd, buffer, size) : libc.write(fd, buffer, size));
}

/** As `transfer`, with EAGAIN in place of a wait; EOPNOTSUPP where the kernel cannot promise that. */
export function transferAtOnce(direction: "read" | "write", fd: number, bytes: Uint8Array): number {
  iovec[0] = addressOf(bytes);
  iovec[1] = BigInt(bytes.length);
  return checked(
    direction === "read"
      ? libc.preadv2(fd, iovec, 1, -1n, RWF_NOWAIT)
      : libc.pwritev2(fd, iovec, 1, -1n, RWF_NOWAIT),
  );
}
