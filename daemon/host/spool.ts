/** Descriptors for printer and serial output. Each function gives a descriptor or a negative errno. */
import { bindLibc, checked } from "./libc.ts";
import { cString } from "./text.ts";

const O_WRONLY = 0x1, O_CREAT = 0x40, O_NOCTTY = 0x100, O_APPEND = 0x400, O_NONBLOCK = 0x800;
const O_CLOEXEC = 0x80000;
const MFD_CLOEXEC = 1;

const libc = bindLibc({
  open: { parameters: ["buffer", "i32", "u32"], result: "i32" },
  memfd_create: { parameters: ["buffer", "u32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
});

/** Does not wait for a FIFO's reader or a modem's carrier. */
export function openSpoolFile(path: string, umask: number): number {
  const flags = O_WRONLY | O_CREAT | O_NOCTTY | O_APPEND | O_NONBLOCK | O_CLOEXEC;
  return checked(libc.open(cString(path), flags, 0o666 & ~umask));
}

export function openSpoolInMemory(): number {
  return checked(libc.memfd_create(cString("dosd-spool"), MFD_CLOEXEC));
}

export function closeSpool(fd: number): void {
  libc.close(fd);
}
