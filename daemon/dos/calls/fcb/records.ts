/** Reading and writing records through FCBs. */
import { farToLinear } from "../../../cpu/memory.ts";
import { reportingViolations } from "../../devices/critical_error.ts";
import { DosError, Errors } from "../../errors.ts";
import { FcbFiles, type RecordFile } from "../../files/fcb_files.ts";
import { MAX_FILE_SIZE } from "../../files/host_file.ts";
import type { Kernel } from "../../kernel.ts";
import { DEFAULT_RECORD_SIZE, deviceOf, digest, fcbOf, type FcbView } from "./control_block.ts";

const RECORDS_PER_BLOCK = 128;
/** From this size on, the random record's last byte is not used, and may not even belong to the FCB. */
const LARGE_RECORD = 64;
const SEGMENT_SIZE = 0x10000;
const Result = { DONE: 0, NO_DATA: 1, SEGMENT_WRAP: 2, PARTIAL: 3 } as const;

function recordFile(kernel: Kernel, fcb: FcbView, writing: boolean): RecordFile {
  const files = kernel.part(FcbFiles);
  if (fcb.file !== 0) return writing ? files.writable(fcb.file) : files.file(fcb.file);
  const device = deviceOf(kernel, fcb.name);
  if (device === undefined) throw Errors.invalidHandle;
  return files.device(device);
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

function randomRecord(fcb: FcbView): number {
  return recordSize(fcb) < LARGE_RECORD ? fcb.randomRecord : fcb.randomRecord & 0xff_ffff;
}

function setRandomRecord(fcb: FcbView, record: number): void {
  const isSmall = fcb.recordSize < LARGE_RECORD;
  fcb.randomRecord = isSmall ? record : (fcb.randomRecord & 0xff00_0000) | (record & 0xff_ffff);
}

function noteSize(fcb: FcbView, size: number): void {
  fcb.size = size;
  fcb.sizeDigest = digest(size);
}

/** These calls tell of a failure by a count. It is undefined after one, whose error is kept for 59h. */
function quietly(kernel: Kernel, fcb: FcbView, writing: boolean, action: () => number): number | undefined {
  try {
    return reportingViolations(kernel, () => fcb.drive - 1, action, writing);
  } catch (error) {
    if (!(error instanceof DosError)) throw error;
    kernel.recordError(error);
  }
}

/** Moves records between the DTA and the file, sets AL, and returns how many were moved. */
function transfer(kernel: Kernel, fcb: FcbView, first: number, wanted: number, writing: boolean): number {
  const { regs, memory, swapArea: { dta } } = kernel, size = recordSize(fcb), position = first * size;
  const count = Math.min(wanted, Math.floor((SEGMENT_SIZE - (dta & 0xffff)) / size));
  const address = farToLinear(dta), length = count * size;
  const moved = length === 0 ? 0 : quietly(kernel, fcb, writing, () => {
    const file = recordFile(kernel, fcb, writing);
    return writing
      ? file.write(position, memory.view(address, length))
      : file.read(position, memory.writable(address, length));
  }) ?? 0;
  const isPartial = !writing && moved % size !== 0;
  if (isPartial) memory.fill(address + moved, size - moved % size, 0);
  if (writing && moved > 0 && fcb.file !== 0) noteSize(fcb, Math.max(fcb.size, position + moved));
  if (moved === length) regs.al = count < wanted ? Result.SEGMENT_WRAP : Result.DONE;
  else regs.al = isPartial ? Result.PARTIAL : Result.NO_DATA;
  return writing ? Math.floor(moved / size) : Math.ceil(moved / size);
}

function resize(kernel: Kernel, fcb: FcbView, record: number): void {
  const size = Math.min(record * recordSize(fcb), MAX_FILE_SIZE);
  kernel.regs.al = quietly(kernel, fcb, true, () => {
    kernel.part(FcbFiles).writable(fcb.file).resize(size);
    noteSize(fcb, size);
    return Result.DONE;
  }) ?? Result.NO_DATA;
}

export function sequential(kernel: Kernel, writing: boolean): void {
  const { fcb } = fcbOf(kernel), record = currentRecord(fcb);
  setCurrentRecord(fcb, record + transfer(kernel, fcb, record, 1, writing));
}

export function random(kernel: Kernel, writing: boolean): void {
  const { fcb } = fcbOf(kernel), record = randomRecord(fcb);
  setCurrentRecord(fcb, record);
  transfer(kernel, fcb, record, 1, writing);
}

export function randomBlock(kernel: Kernel, writing: boolean): void {
  const { regs } = kernel, { fcb } = fcbOf(kernel), record = randomRecord(fcb);
  if (writing && regs.cx === 0 && fcb.file !== 0) resize(kernel, fcb, record);
  else regs.cx = transfer(kernel, fcb, record, regs.cx, writing);
  setRandomRecord(fcb, record + regs.cx);
  setCurrentRecord(fcb, record + regs.cx);
}

export function markRandomRecord(kernel: Kernel): void {
  const { fcb } = fcbOf(kernel);
  setRandomRecord(fcb, currentRecord(fcb));
}
