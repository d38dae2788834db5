/** INT 21h/71h: the long file name calls of Windows 95. */
import { type FileStatus, setFileTimes } from "../../host/files.ts";
import { struct } from "../../guest/struct.ts";
import { deviceAt } from "../devices/chain.ts";
import { attempt, Errors } from "../errors.ts";
import { attributesOf, changeMetadata } from "../files/attributes.ts";
import * as changes from "../files/changes.ts";
import { DiskFile } from "../files/disk_file.ts";
import { driveLetter } from "../files/drives.ts";
import { alias, composed, isLongName, isShortName, toDosUpper, toFcbName } from "../files/names.ts";
import { deviceNamed } from "../files/device_paths.ts";
import { statusForDos } from "../files/text/hooks.ts";
import { type DirectoryEntry, type Search, Searches } from "../files/search.ts";
import { fromStamp, toStamp } from "../files/stamps.ts";
import { trueName } from "../files/true_names.ts";
import type { Kernel } from "../kernel.ts";
import { Attribute, MAX_PATH } from "../structures.ts";
import * as directories from "./directories.ts";
import { serialNumber } from "./disks.ts";
import { extendedOpen } from "./handles.ts";
import { longSeek } from "./long_seek.ts";
import { type Rows, subfunctions, Trait, withTraits } from "./rows.ts";

const MAX_SEARCHES = 1024;
/** From 1601, where Windows counts its hundreds of nanoseconds from, to 1970. */
const WINDOWS_EPOCH_MS = 11_644_473_600_000;
const CASE_IS_PRESERVED = 0x0002, HAS_LONG_NAMES = 0x4000;

/** Each time is a quadword. */
const TIMES = { created: 0x04, accessed: 0x0c, modified: 0x14 } as const;
export const FindRecord = struct({
  /** Where the times are asked for as DOS stamps. */
  stamp: [TIMES.modified, "u32"],
  attributes: [0x00, "u32"],
  sizeHigh: [0x1c, "u32"],
  size: [0x20, "u32"],
  longName: [0x2c, MAX_PATH],
  shortName: [0x130, 14],
});
export const FileInformation = struct({
  attributes: [0x00, "u32"],
  serial: [0x1c, "u32"],
  sizeHigh: [0x20, "u32"],
  size: [0x24, "u32"],
  links: [0x28, "u32"],
  indexHigh: [0x2c, "u32"],
  index: [0x30, "u32"],
});

class OpenSearches {
  readonly byHandle = new Map<number, { search: Search; required: number }>();
  #last = 0;

  add(search: Search, required: number): number {
    // Programs forget to close them: the oldest gives way.
    if (this.byHandle.size >= MAX_SEARCHES) this.byHandle.delete(this.byHandle.keys().next().value!);
    do this.#last = this.#last % 0x7fff + 1; while (this.byHandle.has(this.#last));
    this.byHandle.set(this.#last, { search, required });
    return this.#last;
  }
}

function writeWindowsTime({ memory }: Kernel, address: number, epochMs: number): void {
  const ticks = BigInt(Math.floor(epochMs) + WINDOWS_EPOCH_MS) * 10_000n;
  memory.setU32(address, Number(ticks & 0xffff_ffffn));
  memory.setU32(address + 4, Number(ticks >> 32n));
}

function writeTimes(kernel: Kernel, address: number, status: FileStatus, asStamps: boolean): void {
  for (const which of ["created", "accessed", "modified"] as const) {
    if (!asStamps) writeWindowsTime(kernel, address + TIMES[which], status[which]);
    else {
      kernel.memory.setU32(address + TIMES[which], toStamp(kernel.machine, status[which]));
      kernel.memory.setU32(address + TIMES[which] + 4, 0);
    }
  }
}

function reportEntry(kernel: Kernel, { name, shortName, attributes, status }: DirectoryEntry): void {
  const { page, regs } = kernel, record = FindRecord.at(kernel.memory, kernel.address("es", "di"));
  const longName = isLongName(name, page) ? page.fromUnicode(composed(name)) : shortName;
  const size = status.kind === "file" ? status.size : 0;
  Object.assign(record, { attributes, size, sizeHigh: size / 2 ** 32, longName });
  record.shortName = longName === shortName ? "" : shortName;
  writeTimes(kernel, record.address, status, regs.si === 1);
  regs.cx = 0;
}

function nextWith(kernel: Kernel, search: Search, required: number, first?: DirectoryEntry) {
  let entry = first ?? kernel.part(Searches).next(search);
  while (entry && (entry.attributes & required) !== required) entry = kernel.part(Searches).next(search);
  return entry;
}

function deviceEntry(kernel: Kernel, path: string): DirectoryEntry | undefined {
  const device = deviceNamed(kernel, path, "long"),
    status = device && kernel.drives.builtIn.volume.status("");
  if (typeof status !== "object") return undefined;
  const name = deviceAt(kernel.memory, device!).name.trimEnd();
  return { name, shortName: name, attributes: Attribute.DEVICE, status };
}

function findFirst(kernel: Kernel): void {
  const { regs } = kernel, path = kernel.string(), required = regs.ch;
  const [search, first] = kernel.part(Searches).first(directories.searchPath(kernel, path), "long", regs.cl);
  const entry = deviceEntry(kernel, path) ?? (first && nextWith(kernel, search, required, first));
  if (!entry) throw Errors.fileNotFound;
  reportEntry(kernel, entry);
  regs.ax = kernel.part(OpenSearches).add(search, required);
}

function findNext(kernel: Kernel): void {
  const open = kernel.part(OpenSearches).byHandle.get(kernel.regs.bx);
  if (!open) throw Errors.invalidHandle;
  const entry = nextWith(kernel, open.search, open.required);
  if (!entry) throw Errors.noMoreFiles;
  reportEntry(kernel, entry);
}

function findClose(kernel: Kernel): void {
  if (!kernel.part(OpenSearches).byHandle.delete(kernel.regs.bx)) throw Errors.invalidHandle;
}

function deleteFiles(kernel: Kernel): void {
  const { regs } = kernel;
  if (regs.si === 0) return directories.deleteFile(kernel, "long");
  const path = kernel.paths.parse(kernel.string());
  const { directory, entries } = kernel.part(Searches).all(path, "long", regs.cl & ~Attribute.DIRECTORY);
  for (const entry of entries) {
    if ((entry.attributes & regs.ch) === regs.ch) {
      changes.deleteEntry(kernel, changes.pathOfEntry(path.drive, directory, entry));
    }
  }
}

/** BL: 0 and 1 are the attributes, 2 the size, then each time is set by an odd number and read by the next. */
function attributesAndTimes(kernel: Kernel): void {
  const { regs, machine } = kernel, operation = regs.bl;
  if (operation === 0) return directories.getAttributes(kernel, "long");
  if (operation === 1) return directories.putAttributes(kernel, "long");
  if (operation > 8) throw Errors.invalidFunction;
  const resolved = kernel.paths.existing(kernel.string(), "long");
  const which = operation <= 4 ? "modified" : operation <= 6 ? "accessed" : "created";
  if (operation === 2) {
    const { size } = statusForDos(kernel, resolved.drive.volume, resolved.path, resolved.status);
    [regs.ax, regs.dx] = [size, size >>> 16];
  } else if (operation % 2 === 0) {
    const stamp = toStamp(machine, resolved.status[which]);
    regs.di = stamp >>> 16;
    if (which !== "accessed") regs.cx = stamp;
    if (which === "created") regs.si = 0;
  } else {
    const time = fromStamp(machine, regs.di * 0x10000 + (which === "accessed" ? 0 : regs.cx));
    changeMetadata(resolved, (fd) => setFileTimes(fd, { [which]: time }));
  }
}

/** CL: 0 completes the path, 1 gives its short names and 2 its long ones. */
function fullName(kernel: Kernel): void {
  const { paths, regs } = kernel;
  if (regs.cl > 2) throw Errors.invalidFunction;
  let path = trueName(kernel, kernel.string("ds", "si"), "long");
  if (regs.cl > 0 && !path.includes("/")) {
    const resolved = paths.existing(path, "long");
    const root = `${driveLetter(resolved.drive.index)}:\\`;
    path = regs.cl === 1 ? paths.shortPath(resolved) : root + paths.longNames(paths.location(resolved));
  }
  directories.returnPath(kernel, path, regs.cl === 1 ? 128 : MAX_PATH + 1);
}

function volumeInformation(kernel: Kernel): void {
  const { regs } = kernel;
  if (!attempt(() => kernel.paths.parse(kernel.string().slice(0, 2)))) throw Errors.invalidDrive;
  kernel.memory.setText(kernel.address("es", "di"), "FAT\0".slice(0, regs.cx));
  [regs.ax, regs.bx, regs.cx, regs.dx] = [0, CASE_IS_PRESERVED | HAS_LONG_NAMES, 255, MAX_PATH];
}

function fileInformation(kernel: Kernel): void {
  const file = kernel.files.get(kernel.regs.bx);
  if (!(file instanceof DiskFile)) throw Errors.invalidHandle;
  const status = file.file.currentStatus(), { drive, path } = file.resolved;
  const record = Object.assign(FileInformation.at(kernel.memory, kernel.address("ds", "dx")), {
    attributes: attributesOf(drive.volume, path, status),
    serial: serialNumber(drive),
    size: status.size,
    sizeHigh: status.size / 2 ** 32,
    links: 1,
    index: status.inode,
    indexHigh: status.inode / 2 ** 32,
  });
  writeTimes(kernel, record.address, status, false);
}

function convertTime(kernel: Kernel): void {
  const { regs, memory, machine } = kernel;
  if (regs.bl > 1) throw Errors.invalidFunction;
  if (regs.bl === 1) {
    return writeWindowsTime(
      kernel,
      kernel.address("es", "di"),
      fromStamp(machine, regs.dx * 0x10000 + regs.cx) + regs.bh * 10,
    );
  }
  const address = kernel.address("ds", "si");
  const ticks = (BigInt(memory.u32(address + 4)) << 32n) + BigInt(memory.u32(address));
  const time = Number(ticks / 10_000n) - WINDOWS_EPOCH_MS, stamp = toStamp(machine, time);
  [regs.cx, regs.dx, regs.bh] = [stamp, stamp >>> 16, Math.max(time, 0) % 2000 / 10];
}

function generateShortName(kernel: Kernel): void {
  const { page } = kernel, name = page.toUnicode(kernel.string("ds", "si"));
  const short = isShortName(name, page) ? toDosUpper(name, page) : alias(name);
  kernel.memory.setText(kernel.address("es", "di"), kernel.regs.dh === 0 ? toFcbName(short) : short + "\0");
}

function unsupported({ regs }: Kernel): void {
  regs.ax = 0x7100;
  regs.carry = true;
}

export const LONG_NAME_CALLS: Rows = withTraits(Trait.SHARE_ERRORS, [subfunctions(0x71, "long_names", [
  [0x0d, "reset_drive", ({ console }) => console.flush()],
  [0x39, "make_directory", (kernel) => directories.makeDirectory(kernel, "long"), "ds:dx"],
  [0x3a, "remove_directory", (kernel) => directories.removeDirectory(kernel, "long"), "ds:dx"],
  [0x3b, "change_directory", (kernel) => directories.changeDirectory(kernel, "long"), "ds:dx"],
  [0x41, "delete", deleteFiles, "ds:dx si"],
  [0x42, "long_seek", longSeek, "bx cl"],
  [0x43, "attributes_and_times", attributesAndTimes, "ds:dx bl cx -> cx"],
  [0x47, "get_directory", (kernel) => directories.getDirectory(kernel, "long"), "dl -> ds:si"],
  [0x4e, "find_first", findFirst, "ds:dx cx -> ax"],
  [0x4f, "find_next", findNext, "bx"],
  [0x56, "rename", (kernel) => directories.rename(kernel, "long"), "ds:dx es:di"],
  [0x60, "true_name", fullName, "ds:si cl -> es:di"],
  [0x6c, "extended_open", (kernel) => extendedOpen(kernel, "long"), "ds:si bx cx dx -> ax cx"],
  [0xa0, "volume_information", volumeInformation, "ds:dx -> bx"],
  [0xa1, "find_close", findClose, "bx"],
  [0xa6, "file_information", fileInformation, "bx"],
  [0xa7, "convert_time", convertTime, "bl"],
  [0xa8, "generate_short_name", generateShortName, "ds:si"],
], unsupported)]);
