/** The calls that make and use file handles. */
import { farPointer, farToLinear, linear } from "../../cpu/memory.ts";
import { type FileStatus, setFileTimes } from "../../host/files.ts";
import { reportingViolations } from "../devices/critical_error.ts";
import { Errors, must } from "../errors.ts";
import { DiskFile } from "../files/disk_file.ts";
import { CLOSED } from "../files/file_table.ts";
import { Action, openHandle } from "../files/open.ts";
import { Info, NOT_ALLOWED } from "../files/open_file.ts";
import { Access, canRead, canWrite, isCompatible, OpenFlag } from "../files/open_mode.ts";
import type { NameStyle } from "../files/paths.ts";
import { withRetries } from "../files/sharing/retries.ts";
import { fromStamp, toStamp } from "../files/stamps.ts";
import type { Kernel } from "../kernel.ts";
import { PSP_HANDLES } from "../process/psp.ts";
import { Psp } from "../structures.ts";
import { type Rows, subfunctions, Trait } from "./rows.ts";

function create(kernel: Kernel, path: string, action: number): void {
  const request = { mode: Access.READ_WRITE, action, attributes: kernel.regs.cx };
  kernel.regs.ax = openHandle(kernel, path, "short", request).handle;
}

function open(kernel: Kernel): void {
  kernel.regs.ax =
    openHandle(kernel, kernel.string(), "short", { mode: kernel.regs.al, action: Action.OPEN }).handle;
}

export function extendedOpen(kernel: Kernel, style: NameStyle): void {
  const { regs } = kernel, action = regs.dl;
  if (action === 0 || (action & 0x0f) > Action.REPLACE || action >> 4 > 1) throw Errors.invalidFunction;
  const opened = openHandle(kernel, kernel.string("ds", "si"), style, {
    mode: style === "long" ? regs.bx : regs.bx & ~(OpenFlag.APPEND | OpenFlag.TOLERANT),
    action,
    attributes: regs.cx,
  });
  regs.ax = opened.handle;
  regs.cx = opened.taken;
}

function createTemporary(kernel: Kernel): void {
  const directory = kernel.string().replace(/[^\\/:]$/, "$&\\");
  for (;;) {
    const path = directory +
      (2 ** 32 + Math.floor(Math.random() * 2 ** 32)).toString(16).slice(1).toUpperCase();
    try {
      create(kernel, path, Action.CREATE);
      return kernel.memory.setText(kernel.address("ds", "dx"), path + "\0");
    } catch (error) {
      if (error !== Errors.fileExists) throw error;
    }
  }
}

/** The shell learns here of a write that the program which it ran has ignored. */
function close({ regs, files }: Kernel): void {
  const file = files.get(regs.bx), isLast = file.entry.references === 1;
  files.close(regs.bx);
  if (isLast && file.errorForShell) throw file.errorForShell;
}

/** Makes a read or write try again, and ask INT 24h, when it meets another handle's lock. */
function pastLocks(transfer: (kernel: Kernel) => void): (kernel: Kernel) => void {
  const isDone = (kernel: Kernel) => {
    try {
      transfer(kernel);
      return true;
    } catch (error) {
      if (error !== Errors.lockViolation) throw error;
      return false;
    }
  };
  return (kernel) => {
    if (isDone(kernel)) return;
    const file = kernel.files.get(kernel.regs.bx) as DiskFile;
    const retry = () => {
      if (!withRetries(kernel, () => isDone(kernel))) throw Errors.lockViolation;
    };
    if (!isCompatible(file.file.mode)) return retry();
    reportingViolations(kernel, () => file.resolved.drive.index, retry, transfer === write);
  };
}

function read({ regs, memory, files }: Kernel): void {
  const file = files.get(regs.bx), address = regs.linear("ds", regs.dx), count = regs.cx;
  if (!canRead(file.entry.mode)) throw NOT_ALLOWED;
  if (count !== 1) {
    regs.ax = file.read(memory.writable(address, count));
    return;
  }
  const byte = file.readByte();
  if (byte >= 0) memory.setU8(address, byte);
  regs.ax = byte < 0 ? 0 : 1;
}

function write(kernel: Kernel): void {
  const { regs, memory } = kernel;
  const file = kernel.files.get(regs.bx), address = regs.linear("ds", regs.dx), count = regs.cx;
  if (!canWrite(file.entry.mode)) throw NOT_ALLOWED;
  if (count === 0) file.truncate();
  const written = count === 0
    ? 0
    : count === 1
    ? file.writeByte(memory.u8(address))
    : file.write(memory.view(address, count));
  if (written < count) kernel.recordError(Errors.diskFull);
  regs.ax = written;
}

function seek({ regs, files }: Kernel): void {
  const file = files.get(regs.bx);
  if (regs.al > 2) throw Errors.invalidFunction;
  const position = file.seek(regs.cx * 0x10000 + regs.dx, regs.al);
  regs.ax = position;
  regs.dx = position >>> 16;
}

function getTime(which: keyof FileStatus & ("modified" | "accessed" | "created")) {
  return ({ regs, files, machine }: Kernel) => {
    const file = files.get(regs.bx);
    const stamp = file instanceof DiskFile
      ? toStamp(machine, file.file.currentStatus()[which])
      : file.entry.stamp || toStamp(machine, Date.now());
    regs.cx = which === "accessed" ? 0 : stamp;
    regs.dx = stamp >>> 16;
    if (which === "created") regs.si = 0;
  };
}

/** The host keeps a file's time of creation to itself. */
function setTime(which: "modified" | "accessed" | "created") {
  return ({ regs, files, machine }: Kernel) => {
    const file = files.get(regs.bx), stamp = regs.dx * 0x10000 + regs.cx;
    if (file.entry.info & Info.DEVICE && which === "modified") file.entry.stamp = stamp;
    if (!(file instanceof DiskFile)) return;
    if (file.resolved.drive.volume.protects(file.file.fd)) throw Errors.accessDenied;
    if (which === "accessed") must(setFileTimes(file.file.fd, { accessed: fromStamp(machine, stamp) }));
    if (which !== "modified") return;
    file.file.setModified(fromStamp(machine, stamp));
    file.entry.stamp = stamp;
  };
}

/** DOS 4's calls, which never had anything to report. */
function listNoExtendedAttributes(kernel: Kernel): void {
  const { regs } = kernel;
  kernel.files.get(regs.bx);
  if (regs.cx >= 2) kernel.memory.setU16(kernel.address("es", "di"), 0);
  regs.cx = 2;
}

function lockRegion(kernel: Kernel): void {
  const { regs } = kernel, file = kernel.files.get(regs.bx);
  const start = regs.cx * 0x10000 + regs.dx, length = regs.si * 0x10000 + regs.di;
  if (regs.al > 1) throw Errors.invalidFunction;
  // No other handle can reach a stream or a device by its position.
  if (!(file instanceof DiskFile)) return;
  if (regs.al === 1) return file.file.unlock(start, length);
  const { lockLimit } = kernel.machine.service("shareSettings");
  if (!withRetries(kernel, () => file.file.lock(start, length, lockLimit))) throw Errors.lockViolation;
}

function setHandleCount({ regs, memory, arena, psp, swapArea }: Kernel): void {
  const count = Math.max(regs.bx, PSP_HANDLES), old = psp.handleTable;
  const handles = memory.view(farToLinear(old), psp.handleCount).slice();
  if (count === handles.length) return;
  if (handles.subarray(count).some((index) => index !== CLOSED)) throw Errors.tooManyOpenFiles;
  const block = count > PSP_HANDLES ? arena.allocate(Math.ceil(count / 16), swapArea.psp) : swapArea.psp;
  if (block === undefined) throw Errors.outOfMemory;
  const offset = count > PSP_HANDLES ? 0 : Psp.offsetOf("handles");
  memory.fill(linear(block, offset), count, CLOSED);
  memory.write(linear(block, offset), handles.subarray(0, count));
  psp.handleTable = farPointer(block, offset);
  psp.handleCount = count;
  if ((old & 0xffff) === 0 && arena.header(old >>> 16).owner === swapArea.psp) arena.free(old >>> 16);
}

function commit({ regs, files }: Kernel): void {
  files.get(regs.bx).commit();
}

export const HANDLE_CALLS: Rows = [
  [
    0x3c,
    "create",
    (kernel) => create(kernel, kernel.string(), Action.CREATE | Action.REPLACE),
    "ds:dx cx -> ax",
  ],
  [0x3d, "open", open, "ds:dx al -> ax"],
  [0x3e, "close", close, "bx"],
  [0x3f, "read", pastLocks(read), "bx cx -> ax", Trait.KEEPS_BUFFERS],
  [0x40, "write", pastLocks(write), "bx cx -> ax", Trait.KEEPS_BUFFERS],
  [0x42, "seek", seek, "bx al cx dx -> dx ax"],
  [0x45, "duplicate_handle", ({ files, regs }) => regs.ax = files.duplicate(regs.bx), "bx -> ax"],
  [0x46, "redirect_handle", ({ files, regs }) => files.duplicate(regs.bx, regs.cx), "bx cx"],
  subfunctions(0x57, "file_times", [
    [0x00, "get_time", getTime("modified"), "bx -> dx cx"],
    [0x01, "set_time", setTime("modified"), "bx dx cx"],
    [0x02, "get_extended_attributes", listNoExtendedAttributes, "bx -> cx"],
    [0x03, "get_extended_attribute_names", listNoExtendedAttributes, "bx -> cx"],
    [0x04, "get_access_date", getTime("accessed"), "bx -> dx"],
    [0x05, "set_access_date", setTime("accessed"), "bx dx"],
    [0x06, "get_creation_time", getTime("created"), "bx -> dx cx"],
    [0x07, "set_creation_time", setTime("created"), "bx dx cx"],
  ]),
  [0x5a, "create_temporary", createTemporary, "ds:dx cx -> ds:dx ax"],
  [0x5b, "create_new", (kernel) => create(kernel, kernel.string(), Action.CREATE), "ds:dx cx -> ax"],
  [0x5c, "lock_or_unlock", lockRegion, "al bx cx dx si di", Trait.SHARE_ERRORS],
  [0x67, "set_handle_count", setHandleCount, "bx"],
  [0x68, "commit", commit, "bx"],
  [0x6a, "commit", commit, "bx"],
  [0x6c, "extended_open", (kernel) => extendedOpen(kernel, "short"), "ds:si bx cx dx -> ax cx"],
];
