import { closeDescriptor } from "./descriptors.ts";
import { addressOf, bindLibc, checked, CLOSE_ON_EXEC } from "./libc.ts";
import { uninterrupted } from "./polling.ts";
import { cString } from "./text.ts";

export const AF_UNIX = 1;
export const SOCK_STREAM = 1;
export const SOL_SOCKET = 1;
const SCM_RIGHTS = 1;
const SO_PEERCRED = 17, SO_SNDTIMEO = 21;
const MSG_DONTWAIT = 0x40;
export const MSG_NOSIGNAL = 0x4000;
const MSG_CMSG_CLOEXEC = 0x40000000;
const MSG_CTRUNC = 0x8;
const SHUT_RD = 0, SHUT_WR = 1;
const BACKLOG = 4096;

/** The longest path of a socket, in bytes, that the shim takes too. */
export const MAX_SOCKET_PATH = 106;
const MAX_DESCRIPTORS = 4;

const libc = bindLibc({
  socket: { parameters: ["i32", "i32", "i32"], result: "i32" },
  socketpair: { parameters: ["i32", "i32", "i32", "buffer"], result: "i32" },
  connect: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  bind: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  listen: { parameters: ["i32", "i32"], result: "i32" },
  accept4: { parameters: ["i32", "pointer", "pointer", "i32"], result: "i32" },
  getsockopt: { parameters: ["i32", "i32", "i32", "buffer", "buffer"], result: "i32" },
  setsockopt: { parameters: ["i32", "i32", "i32", "buffer", "u32"], result: "i32" },
  sendmsg: { parameters: ["i32", "buffer", "i32"], result: "i32" },
  recvmsg: { parameters: ["i32", "buffer", "i32"], result: "i32" },
  send: { parameters: ["i32", "buffer", "usize", "i32"], result: "i32" },
  shutdown: { parameters: ["i32", "i32"], result: "i32" },
});

function openSocket(path: string, use: (fd: number, address: Uint8Array<ArrayBuffer>) => number): number {
  const address = new Uint8Array(3 + MAX_SOCKET_PATH);
  address[0] = AF_UNIX;
  address.set(cString(path), 2);
  const fd = checked(libc.socket(AF_UNIX, SOCK_STREAM | CLOSE_ON_EXEC, 0));
  if (fd < 0) return fd;
  const result = uninterrupted(() => use(fd, address));
  if (result < 0) closeDescriptor(fd);
  return result < 0 ? result : fd;
}

/** A connected socket, or a negative errno. */
export function connectTo(path: string): number {
  return openSocket(path, (fd, address) => libc.connect(fd, address, address.length));
}

/** A listening socket, or a negative errno. */
export function listenAt(path: string): number {
  return openSocket(
    path,
    (fd, address) => libc.bind(fd, address, address.length) || libc.listen(fd, BACKLOG),
  );
}

/** Where it fails, both ends are the negative errno. */
export function socketPair(): [number, number] {
  const ends = new Int32Array(2);
  const result = checked(libc.socketpair(AF_UNIX, SOCK_STREAM | CLOSE_ON_EXEC, 0, ends));
  return result < 0 ? [result, result] : [ends[0], ends[1]];
}

/** A send that makes no headway for so long fails. */
export function limitSendTime(socket: number, seconds: number): void {
  const timeval = BigInt64Array.of(BigInt(seconds), 0n);
  libc.setsockopt(socket, SOL_SOCKET, SO_SNDTIMEO, timeval, timeval.byteLength);
}

/** The peer reads the end, and can still answer. */
export function stopSending(socket: number): void {
  libc.shutdown(socket, SHUT_WR);
}

export function acceptFrom(listener: number): number {
  return checked(libc.accept4(listener, null, null, CLOSE_ON_EXEC));
}

/** New connections are refused from now on; those that wait can still be accepted. */
export function refuseConnections(listener: number): void {
  libc.shutdown(listener, SHUT_RD);
}

const credentials = new Uint32Array(new ArrayBuffer(12));
const credentialsSize = new Uint32Array(new ArrayBuffer(4));

export function peerOf(socket: number): { pid: number; uid: number } {
  credentialsSize[0] = credentials.byteLength;
  const failed = libc.getsockopt(socket, SOL_SOCKET, SO_PEERCRED, credentials, credentialsSize) < 0;
  return failed ? { pid: 0, uid: -1 } : { pid: credentials[0], uid: credentials[1] };
}

// `struct msghdr` with one `struct iovec`, and a `struct cmsghdr` with its descriptors.
const Header = { IOV: 2, IOV_COUNT: 3, CONTROL: 4, CONTROL_SIZE: 5, FLAGS: 6 } as const;
const Control = { SIZE: 0, LEVEL: 2, TYPE: 3, DESCRIPTORS: 4 } as const;
const header = new BigUint64Array(new ArrayBuffer(56));
const headerWords = new Uint32Array(header.buffer);
const iovec = new BigUint64Array(new ArrayBuffer(16));
const control = new Int32Array(new ArrayBuffer(4 * (Control.DESCRIPTORS + MAX_DESCRIPTORS)));
header[Header.IOV] = addressOf(iovec);
header[Header.IOV_COUNT] = 1n;
header[Header.CONTROL] = addressOf(control);

function describe(bytes: Uint8Array, controlSize: number): void {
  iovec[0] = addressOf(bytes);
  iovec[1] = BigInt(bytes.length);
  headerWords[Header.CONTROL_SIZE * 2] = controlSize;
}

/** Sends all the bytes, and copies of the descriptors with them. False if the peer has gone. */
export function sendWithDescriptors(socket: number, bytes: Uint8Array, fds: readonly number[]): boolean {
  let sent = 0;
  if (fds.length > 0) {
    control[Control.SIZE] = 4 * (Control.DESCRIPTORS + fds.length);
    control[Control.LEVEL] = SOL_SOCKET;
    control[Control.TYPE] = SCM_RIGHTS;
    control.set(fds, Control.DESCRIPTORS);
    describe(bytes, control[Control.SIZE]);
    sent = uninterrupted(() => libc.sendmsg(socket, header, MSG_NOSIGNAL));
  }
  while (sent >= 0 && sent < bytes.length) {
    const rest = (sent === 0 ? bytes : bytes.subarray(sent)) as Uint8Array<ArrayBuffer>;
    const count = uninterrupted(() => libc.send(socket, rest, BigInt(rest.length), MSG_NOSIGNAL));
    sent = count < 0 ? count : sent + count;
  }
  return sent >= 0;
}

/**
 * Takes what has arrived, without waiting: the count, 0 at the end, or a negative errno. Descriptors
 * are added to `fds`, followed by -1 if this process had no room for all of them.
 */
export function receiveWithDescriptors(socket: number, into: Uint8Array, fds: number[]): number {
  describe(into, control.byteLength);
  const count = checked(libc.recvmsg(socket, header, MSG_DONTWAIT | MSG_CMSG_CLOEXEC));
  if (count < 0) return count;
  if (headerWords[Header.CONTROL_SIZE * 2] > 0 && control[Control.TYPE] === SCM_RIGHTS) {
    for (let at = Control.DESCRIPTORS; at < control[Control.SIZE] / 4; at++) fds.push(control[at]);
  }
  if (headerWords[Header.FLAGS * 2] & MSG_CTRUNC) fds.push(-1);
  return count;
}
