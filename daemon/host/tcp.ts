/** TCP sockets that never block. A result that is a string says why there is no socket. */
import { closeDescriptor } from "./descriptors.ts";
import { bindLibc, checked, CLOSE_ON_EXEC, describeErrno, Errno, NON_BLOCKING } from "./libc.ts";
import { SOCK_STREAM, SOL_SOCKET } from "./sockets.ts";
import { cString } from "./text.ts";

const libc = bindLibc({
  getaddrinfo: { parameters: ["buffer", "buffer", "buffer", "buffer"], result: "i32" },
  freeaddrinfo: { parameters: ["pointer"], result: "void" },
  gai_strerror: { parameters: ["i32"], result: "pointer" },
  socket: { parameters: ["i32", "i32", "i32"], result: "i32" },
  connect: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  bind: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  listen: { parameters: ["i32", "i32"], result: "i32" },
  accept4: { parameters: ["i32", "pointer", "pointer", "i32"], result: "i32" },
  setsockopt: { parameters: ["i32", "i32", "i32", "buffer", "u32"], result: "i32" },
  getsockopt: { parameters: ["i32", "i32", "i32", "buffer", "buffer"], result: "i32" },
});

const SO_REUSEADDR = 2, SO_ERROR = 4;
const IPPROTO_TCP = 6, TCP_NODELAY = 1;
const EINPROGRESS = 115, ETIMEDOUT = 110;
const BACKLOG = 4;
/** The offsets in `struct addrinfo`, and its size. */
const AddressInfo = { FAMILY: 4, TYPE: 8, ADDRESS_LENGTH: 16, ADDRESS: 24, NEXT: 40, SIZE: 48 } as const;

interface Address {
  readonly family: number;
  readonly bytes: Uint8Array<ArrayBuffer>;
}

function resolve(host: string, port: number): Address[] | string {
  const hints = new Uint8Array(AddressInfo.SIZE), list = new BigUint64Array(1), addresses: Address[] = [];
  hints[AddressInfo.TYPE] = SOCK_STREAM;
  const error = libc.getaddrinfo(cString(host), cString(String(port)), hints, list);
  if (error !== 0) return Deno.UnsafePointerView.getCString(libc.gai_strerror(error)!);
  const first = Deno.UnsafePointer.create(list[0]);
  for (let next = first; next;) {
    const entry = new Deno.UnsafePointerView(next);
    const bytes = new Uint8Array(entry.getUint32(AddressInfo.ADDRESS_LENGTH));
    Deno.UnsafePointerView.copyInto(entry.getPointer(AddressInfo.ADDRESS)!, bytes);
    addresses.push({ family: entry.getInt32(AddressInfo.FAMILY), bytes });
    next = entry.getPointer(AddressInfo.NEXT);
  }
  libc.freeaddrinfo(first);
  return addresses;
}

function turnOn(fd: number, level: number, option: number): void {
  libc.setsockopt(fd, level, option, Int32Array.of(1), 4);
}

/** Tries each of the host's addresses. `use` gives 0 or a negative errno. */
function openSocket(
  host: string,
  port: number,
  use: (fd: number, address: Address) => number,
): number | string {
  const addresses = resolve(host, port);
  if (typeof addresses === "string") return addresses;
  let result: number = -Errno.ENOENT;
  for (const address of addresses) {
    const fd = result = checked(libc.socket(address.family, SOCK_STREAM | NON_BLOCKING | CLOSE_ON_EXEC, 0));
    if (fd < 0) continue;
    // Accepted sockets inherit this.
    turnOn(fd, IPPROTO_TCP, TCP_NODELAY);
    result = -Errno.EINTR;
    try {
      if ((result = use(fd, address)) === 0) return fd;
    } finally {
      if (result !== 0) closeDescriptor(fd);
    }
  }
  return describeErrno(result);
}

/** `awaitAnswer` waits until the socket can be written, and gives false if that takes too long. */
export function connectTcp(
  host: string,
  port: number,
  awaitAnswer: (fd: number) => boolean,
): number | string {
  return openSocket(host, port, (fd, { bytes }) => {
    const result = checked(libc.connect(fd, bytes, bytes.length));
    if (result !== -EINPROGRESS) return result;
    if (!awaitAnswer(fd)) return -ETIMEDOUT;
    const error = new Int32Array(1);
    return checked(libc.getsockopt(fd, SOL_SOCKET, SO_ERROR, error, Uint32Array.of(4))) || 0 - error[0];
  });
}

export function listenTcp(host: string, port: number): number | string {
  return openSocket(host, port, (fd, { bytes }) => {
    turnOn(fd, SOL_SOCKET, SO_REUSEADDR);
    return checked(libc.bind(fd, bytes, bytes.length) || libc.listen(fd, BACKLOG));
  });
}

/** A connection that waits, or a negative errno. */
export function acceptTcp(listener: number): number {
  return checked(libc.accept4(listener, null, null, NON_BLOCKING | CLOSE_ON_EXEC));
}
