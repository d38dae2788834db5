import { closeDescriptor, Control, controlDescriptor, duplicateDescriptor, openPipe } from "./descriptors.ts";
import { AT_EMPTY_PATH, Open, resizeFile, seekFile } from "./files.ts";
import { bindLibc, checked, Errno } from "./libc.ts";

const libc = bindLibc({
  statx: { parameters: ["i32", "buffer", "i32", "u32", "buffer"], result: "i32" },
  isatty: { parameters: ["i32"], result: "i32" },
  tee: { parameters: ["i32", "i32", "u32", "u32"], result: "i32" },
  recv: { parameters: ["i32", "buffer", "u32", "i32"], result: "i32" },
  read: { parameters: ["i32", "buffer", "u32"], result: "i32" },
});

const STATX_TYPE = 1;
const SPLICE_F_NONBLOCK = 2;
const MSG_PEEK_DONTWAIT = 0x42;
const EMPTY_PATH = new Uint8Array(1);
const status = new Uint32Array(64);
const Statx = { MODE: 7, DEVICE_MAJOR: 32, DEVICE_MINOR: 33 } as const;
const Type = {
  MASK: 0o170000,
  FILE: 0o100000,
  FIFO: 0o10000,
  SOCKET: 0o140000,
  CHARACTER_DEVICE: 0o20000,
} as const;
const DEV_NULL = { major: 1, minor: 3 } as const;

export const Whence = { SET: 0, CURRENT: 1, END: 2 } as const;

export type DescriptorType = "file" | "fifo" | "socket" | "terminal" | "null" | "device" | "closed";

export function descriptorType(fd: number): DescriptorType {
  if (fd < 0 || libc.statx(fd, EMPTY_PATH, AT_EMPTY_PATH, STATX_TYPE, status) !== 0) return "closed";
  switch (status[Statx.MODE] & Type.MASK) {
    case Type.FILE:
      return "file";
    case Type.FIFO:
      return "fifo";
    case Type.SOCKET:
      return "socket";
    case Type.CHARACTER_DEVICE:
      if (status[Statx.DEVICE_MAJOR] === DEV_NULL.major && status[Statx.DEVICE_MINOR] === DEV_NULL.minor) {
        return "null";
      }
      return libc.isatty(fd) ? "terminal" : "device";
    default:
      return "device";
  }
}

/** Whether it was opened as by `>>`. */
export function isAppending(fd: number): boolean {
  return (controlDescriptor(fd, Control.GET_STATUS) & Open.APPEND) !== 0;
}

/** Some file systems tell of a failed write only when a descriptor is closed: 0 or that negative errno. */
export function delayedWriteError(fd: number): number {
  const copy = duplicateDescriptor(fd);
  const result = copy < 0 ? copy : closeDescriptor(copy);
  return result === -Errno.EINTR ? 0 : result;
}

export function truncateHere(fd: number): number {
  const position = seekFile(fd, 0, Whence.CURRENT);
  return position < 0 ? position : resizeFile(fd, position);
}

/** Copies what a pipe or socket holds and leaves it there: the count, 0 at the end, or a negative errno. */
export function peekDescriptor(fd: number, type: "fifo" | "socket", into: Uint8Array): number {
  const buffer = into as Uint8Array<ArrayBuffer>;
  if (type === "socket") return checked(libc.recv(fd, buffer, into.length, MSG_PEEK_DONTWAIT));
  const ends = openPipe();
  if (typeof ends === "number") return ends;
  let count = checked(libc.tee(fd, ends[1], into.length, SPLICE_F_NONBLOCK));
  if (count > 0) count = checked(libc.read(ends[0], buffer, count));
  ends.forEach(closeDescriptor);
  return count;
}
