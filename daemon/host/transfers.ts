/** Reads and writes on descriptors that are shared with other processes, whose flags must stay as they are. */
import { addressOf, bindEveryday, checked } from "./libc.ts";

const RWF_NOWAIT = 0x8;

const libc = bindEveryday({
  read: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  write: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  preadv2: { parameters: ["i32", "buffer", "i32", "i64", "i32"], result: "i32" },
  pwritev2: { parameters: ["i32", "buffer", "i32", "i64", "i32"], result: "i32" },
});

const iovec = new BigUint64Array(new ArrayBuffer(16));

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
