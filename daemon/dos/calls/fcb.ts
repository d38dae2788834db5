/** The calls of DOS 1, on file control blocks. The dispatcher turns an error into AL = FFh. */
import { farToLinear } from "../../cpu/memory.ts";
import { struct } from "../../guest/struct.ts";
import { findDevice } from "../devices/chain.ts";
import { DosError, Errors } from "../errors.ts";
import * as changes from "../files/changes.ts";
import { driveLetter } from "../files/drives.ts";
import { FcbFiles, type RecordFile } from "../files/fcb_files.ts";
import { fromFcbName, parseFcbName, toFcbName } from "../files/names.ts";
import { Action } from "../files/open.ts";
import type { ParsedPath } from "../files/paths.ts";
import { type DirectoryEntry, type Search, Searches } from "../files/search.ts";
import { fromStamp, toStamp } from "../files/stamps.ts";
import type { Kernel } from "../kernel.ts";
import { Attribute } from "../structures.ts";
import { sizeOf } from "./directories.ts";
import { type Rows, Trait, withTraits } from "./rows.ts";

const Fcb = struct({
  drive: [0x00, "u8"],
  name: [0x01, 11],
  stem: [0x01, 8],
  extension: [0x09, 3],
  block: [0x0c, "u16"],
  recordSize: [0x0e, "u16"],
  size: [0x10, "u32"],
  date: [0x14, "u16"],
  time: [0x16, "u16"],
  /** DOS's own part: a number of `FcbFiles`, 0 for a device; and the stamp as DOS last set it. */
  file: [0x18, "u32"],
  knownStamp: [0x1c, "u32"],
  record: [0x20, "u8"],
  randomRecord: [0x21, "u32"],
  newName: [0x11, 11],
  searchPosition: [0x0c, "u32"],
  searchDirectory: [0x10, "u32"],
});
type FcbView = ReturnType<typeof Fcb.at>;

const FoundEntry = struct({
  drive: [0x00, "u8"],
  name: [0x01, 11],
  attributes: [0x0c, "u8"],
  stamp: [0x17, "u32"],
  size: [0x1d, "u32"],
});

const EXTENDED = 0xff, EXTENSION_SIZE = 7, FOUND_ENTRY_SIZE = 33;
const RECORDS_PER_BLOCK = 128, DEFAULT_RECORD_SIZE = 128;
const Result = { DONE: 0, NO_DATA: 1, SEGMENT_WRAP: 2, PARTIAL: 3 } as const;
const Parse = { SKIP_SEPARATOR: 1, KEEP_DRIVE: 2, KEEP_NAME: 4, KEEP_EXTENSION: 8 } as const;

function fcbOf(kernel: Kernel): { fcb: FcbView; attributes: number; isExtended: boolean } {
  const { memory } = kernel,
    address = kernel.address("ds", "dx"),
    isExtended = memory.u8(address) === EXTENDED;
  const attributes = isExtended ? memory.u8(address + EXTENSION_SIZE - 1) : 0;
  return { fcb: Fcb.at(memory, address + (isExtended ? EXTENSION_SIZE : 0)), attributes, isExtended };
}

function pathOf({ drives }: Kernel, drive: number, name: string): string {
  const text = fromFcbName(name);
  if (/^\.*$|[\\/:]/.test(text)) throw Errors.fileNotFound;
  return `${driveLetter(drives.numbered(drive).index)}:${text}`;
}

function patternOf(kernel: Kernel, fcb: FcbView): ParsedPath {
  return kernel.paths.parse(pathOf(kernel, fcb.drive, fcb.name));
}

function setStamp(fcb: FcbView, stamp: number): void {
  fcb.knownStamp = fcb.time = stamp;
  fcb.date = stamp >>> 16;
}

function open(kernel: Kernel, action: number): void {
  const { fcb, attributes } = fcbOf(kernel),
    path = pathOf(kernel, fcb.drive, fcb.name),
    files = kernel.part(FcbFiles);
  const isDevice = findDevice(kernel.memory, path) !== undefined;
  const number = isDevice ? 0 : files.open(kernel.paths.resolve(path, "short"), action, attributes);
  const status = isDevice ? undefined : files.file(number).status;
  const drive = kernel.drives.numbered(fcb.drive).index + 1, size = Math.min(status?.size ?? 0, 0xffff_ffff);
  Object.assign(fcb, { drive, block: 0, recordSize: DEFAULT_RECORD_SIZE, size, file: number });
  setStamp(fcb, toStamp(kernel.machine, status?.modified ?? Date.now()));
  kernel.regs.al = 0;
}

/** A program sets a file's time by changing it in the FCB. */
function close(kernel: Kernel): void {
  const { fcb } = fcbOf(kernel), files = kernel.part(FcbFiles), stamp = fcb.date * 0x10000 + fcb.time;
  if (fcb.file === 0) recordFile(kernel, fcb);
  else {
    if (stamp !== fcb.knownStamp) {
      const file = files.file(fcb.file), { volume } = files.resolved(fcb.file).drive;
      if (!volume.protects(file.fd)) file.setModified(fromStamp(kernel.machine, stamp));
    }
    files.close(fcb.file);
  }
  kernel.regs.al = 0;
}

function recordFile(kernel: Kernel, fcb: FcbView): RecordFile {
  if (fcb.file !== 0) return kernel.part(FcbFiles).file(fcb.file);
  const device = findDevice(kernel.memory, fromFcbName(fcb.name));
  if (device === undefined) throw Errors.invalidHandle;
  return kernel.part(FcbFiles).device(device);
}

function recordSize(fcb: FcbView): number {
  return fcb.recordSize ||= DEFAULT_RECORD_SIZE;
}

function currentRecord(fcb: FcbView): number {
  return fcb.block * RECORDS_PER_BLOCK + fcb.record;
}

function setCurrentRecord(fcb: FcbView, record: number): void {
  fcb.block = record / RECORDS_PER_BLOCK;
  fcb.record = record % RECORDS_PER_BLOCK;
}

/** The field's last byte counts only for small records; for others it may not even belong to the FCB. */
function randomRecord(fcb: FcbView): number {
  return recordSize(fcb) < 64 ? fcb.randomRecord : fcb.randomRecord & 0xff_ffff;
}

function setRandomRecord(fcb: FcbView, record: number): void {
  fcb.randomRecord = recordSize(fcb) < 64 ? record : (fcb.randomRecord & 0xff00_0000) | (record & 0xff_ffff);
}

/** Moves records between the DTA and the file, sets AL, and returns how many were moved. */
function transfer(kernel: Kernel, fcb: FcbView, first: number, wanted: number, writing: boolean): number {
  const { regs, memory, swapArea: { dta } } = kernel, size = recordSize(fcb), position = first * size;
  const count = Math.min(wanted, Math.floor((0x10000 - (dta & 0xffff)) / size)), length = count * size;
  let moved = 0;
  try {
    const file = recordFile(kernel, fcb), address = farToLinear(dta);
    if (length > 0) {
      moved = writing
        ? file.write(position, memory.view(address, length))
        : file.read(position, memory.writable(address, length));
    }
    if (writing) fcb.size = Math.max(fcb.size, position + moved);
    else if (moved % size !== 0) memory.fill(address + moved, size - moved % size, 0);
  } catch (error) {
    if (!(error instanceof DosError)) throw error;
    kernel.recordError(error);
  }
  if (moved === length) regs.al = count < wanted ? Result.SEGMENT_WRAP : Result.DONE;
  else regs.al = !writing && moved % size !== 0 ? Result.PARTIAL : Result.NO_DATA;
  return writing ? Math.floor(moved / size) : Math.ceil(moved / size);
}

function sequential(kernel: Kernel, writing: boolean): void {
  const { fcb } = fcbOf(kernel), record = currentRecord(fcb);
  setCurrentRecord(fcb, record + transfer(kernel, fcb, record, 1, writing));
}

function random(kernel: Kernel, writing: boolean): void {
  const { fcb } = fcbOf(kernel), record = randomRecord(fcb);
  setCurrentRecord(fcb, record);
  transfer(kernel, fcb, record, 1, writing);
}

function randomBlock(kernel: Kernel, writing: boolean): void {
  const { regs } = kernel, { fcb } = fcbOf(kernel), record = randomRecord(fcb);
  if (writing && regs.cx === 0 && fcb.file !== 0) {
    kernel.part(FcbFiles).file(fcb.file).resize(fcb.size = Math.min(record * recordSize(fcb), 0xffff_ffff));
  }
  regs.cx = transfer(kernel, fcb, record, regs.cx, writing);
  setRandomRecord(fcb, record + regs.cx);
  setCurrentRecord(fcb, record + regs.cx);
}

function markRandomRecord(kernel: Kernel): void {
  const { fcb } = fcbOf(kernel);
  setRandomRecord(fcb, currentRecord(fcb));
}

function fileSize(kernel: Kernel): void {
  const { fcb } = fcbOf(kernel),
    { status } = kernel.paths.existing(pathOf(kernel, fcb.drive, fcb.name), "short");
  setRandomRecord(fcb, Math.ceil(status.size / recordSize(fcb)));
  kernel.regs.al = 0;
}

function reportEntry(kernel: Kernel, search: Search, entry: DirectoryEntry | undefined): void {
  const { memory } = kernel, { fcb, attributes, isExtended } = fcbOf(kernel);
  const drive = kernel.drives.numbered(fcb.drive).index + 1;
  fcb.searchPosition = search.position;
  fcb.searchDirectory = search.directory;
  if (!entry) throw Errors.noMoreFiles;
  const start = farToLinear(kernel.swapArea.dta), address = start + (isExtended ? EXTENSION_SIZE : 0);
  if (isExtended) memory.write(start, [EXTENDED, 0, 0, 0, 0, 0, attributes]);
  memory.fill(address, FOUND_ENTRY_SIZE, 0);
  Object.assign(FoundEntry.at(memory, address), {
    drive,
    name: toFcbName(entry.shortName),
    attributes: entry.attributes,
    stamp: toStamp(kernel.machine, entry.status.modified),
    size: sizeOf(entry),
  });
  kernel.regs.al = 0;
}

function findFirst(kernel: Kernel): void {
  const { fcb, attributes } = fcbOf(kernel);
  reportEntry(kernel, ...kernel.part(Searches).first(patternOf(kernel, fcb), "short", attributes));
}

function findNext(kernel: Kernel): void {
  const { fcb, attributes } = fcbOf(kernel),
    pattern = toFcbName(fromFcbName(fcb.name).replace(/[a-z]/g, (letter) => letter.toUpperCase()));
  const search: Search = {
    directory: fcb.searchDirectory,
    position: fcb.searchPosition,
    pattern,
    attributes,
    style: "short",
  };
  reportEntry(kernel, search, kernel.part(Searches).next(search));
}

function deleteFiles(kernel: Kernel): void {
  const { fcb, attributes } = fcbOf(kernel), path = patternOf(kernel, fcb);
  const { directory, entries } = kernel.part(Searches).all(path, "short", attributes & ~Attribute.DIRECTORY);
  const deletable = entries.filter((entry) => !(entry.attributes & Attribute.READ_ONLY));
  if (deletable.length === 0) throw Errors.accessDenied;
  for (const entry of deletable) changes.deleteFile(changes.placeOfEntry(path.drive, directory, entry));
  kernel.regs.al = 0;
}

function renameFiles(kernel: Kernel): void {
  const { fcb, attributes } = fcbOf(kernel), path = patternOf(kernel, fcb);
  const { directory, entries } = kernel.part(Searches).all(path, "short", attributes);
  for (const entry of entries) {
    const old = toFcbName(entry.shortName), name = fcb.newName.replace(/\?/g, (_, at: number) => old[at]);
    const target = kernel.paths.resolve(pathOf(kernel, fcb.drive, name), "short");
    changes.rename(changes.placeOfEntry(path.drive, directory, entry), target);
  }
  kernel.regs.al = 0;
}

function parseName(kernel: Kernel): void {
  const { regs, memory } = kernel, flags = regs.al, fcb = Fcb.at(memory, kernel.address("es", "di"));
  const text = memory.text(kernel.address("ds", "si"), 256);
  const { drive, name, extension, length } = parseFcbName(
    text,
    (flags & Parse.SKIP_SEPARATOR) !== 0,
    kernel.page,
  );
  if (drive !== undefined || !(flags & Parse.KEEP_DRIVE)) fcb.drive = drive ?? 0;
  if (name !== undefined || !(flags & Parse.KEEP_NAME)) fcb.stem = name ?? " ".repeat(8);
  if (extension !== undefined || !(flags & Parse.KEEP_EXTENSION)) fcb.extension = extension ?? " ".repeat(3);
  fcb.block = fcb.recordSize = 0;
  regs.si += length;
  regs.al = drive !== undefined && !kernel.drives.find(drive - 1)
    ? 0xff
    : Number(`${name}${extension}`.includes("?"));
}

export const FCB_CALLS: Rows = withTraits(Trait.NO_CARRY, [
  [0x0f, "fcb_open", (kernel) => open(kernel, Action.OPEN), "dx -> al"],
  [0x10, "fcb_close", close, "dx -> al"],
  [0x11, "fcb_find_first", findFirst, "dx -> al"],
  [0x12, "fcb_find_next", findNext, "dx -> al"],
  [0x13, "fcb_delete", deleteFiles, "dx -> al"],
  [0x14, "fcb_read", (kernel) => sequential(kernel, false), "dx -> al", Trait.KEEPS_BUFFERS],
  [0x15, "fcb_write", (kernel) => sequential(kernel, true), "dx -> al", Trait.KEEPS_BUFFERS],
  [0x16, "fcb_create", (kernel) => open(kernel, Action.CREATE | Action.REPLACE), "dx -> al"],
  [0x17, "fcb_rename", renameFiles, "dx -> al"],
  [0x21, "fcb_random_read", (kernel) => random(kernel, false), "dx -> al"],
  [0x22, "fcb_random_write", (kernel) => random(kernel, true), "dx -> al"],
  [0x23, "fcb_file_size", fileSize, "dx -> al"],
  [0x24, "fcb_set_random_record", markRandomRecord, "dx"],
  [0x27, "fcb_block_read", (kernel) => randomBlock(kernel, false), "dx cx -> al cx"],
  [0x28, "fcb_block_write", (kernel) => randomBlock(kernel, true), "dx cx -> al cx"],
  [0x29, "parse_name", parseName, "al si -> al si"],
]);
