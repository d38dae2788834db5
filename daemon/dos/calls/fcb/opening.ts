/** Opening and closing FCBs. */
import { Errors } from "../../errors.ts";
import { attributesOf } from "../../files/attributes.ts";
import { pathOfEntry } from "../../files/changes.ts";
import { FcbFiles } from "../../files/fcb_files.ts";
import { MAX_FILE_SIZE } from "../../files/host_file.ts";
import { hasWildcards } from "../../files/names.ts";
import { Action } from "../../files/open.ts";
import type { ResolvedPath } from "../../files/paths.ts";
import { Searches } from "../../files/search.ts";
import { fromStamp, toStamp } from "../../files/stamps.ts";
import { statusForDos } from "../../files/text/hooks.ts";
import type { Kernel } from "../../kernel.ts";
import { Attribute } from "../../structures.ts";
import {
  DEFAULT_RECORD_SIZE,
  deviceOf,
  digest,
  fcbOf,
  type FcbView,
  pathOf,
  UNWRITTEN,
} from "./control_block.ts";

const CONCEALED = Attribute.HIDDEN | Attribute.SYSTEM;
/** The part of the random record's field that every FCB has room for. */
const THREE_BYTES = 0x100_0000;

/** A hidden or system file is there only for an extended FCB that asks for its kind. */
function resolveName(kernel: Kernel, path: string, attributes: number): ResolvedPath {
  const resolved = kernel.paths.resolve(path, "short"), { drive, status } = resolved;
  if (status && attributesOf(drive.volume, resolved.path, status) & CONCEALED & ~attributes) {
    throw Errors.accessDenied;
  }
  return resolved;
}

/** Wildcards stand for the first file that they match. */
function findFile(kernel: Kernel, path: string, attributes: number): ResolvedPath {
  if (!hasWildcards(path)) return resolveName(kernel, path, attributes);
  const pattern = kernel.paths.parse(path);
  const { directory, entries } = kernel.part(Searches).all(pattern, "short", attributes & CONCEALED);
  return pathOfEntry(pattern.drive, directory, entries[0]);
}

function describe(kernel: Kernel, fcb: FcbView, file: number, size: number, modified: number): void {
  const stamp = toStamp(kernel.machine, modified);
  Object.assign(fcb, {
    block: 0,
    recordSize: DEFAULT_RECORD_SIZE,
    size: Math.min(size, MAX_FILE_SIZE),
    date: stamp >>> 16,
    time: stamp,
    file,
    stampDigest: digest(stamp),
    sizeDigest: UNWRITTEN,
  });
  kernel.regs.al = 0;
}

function openWith(kernel: Kernel, action: number, find: typeof findFile): void {
  const { fcb, attributes } = fcbOf(kernel), path = pathOf(kernel, fcb);
  if (deviceOf(kernel, fcb.name) !== undefined) return describe(kernel, fcb, 0, 0, Date.now());
  const files = kernel.part(FcbFiles), resolved = find(kernel, path, attributes);
  const number = files.open(resolved, action, attributes), { size, modified } = files.file(number).status;
  fcb.drive = resolved.drive.index + 1;
  describe(kernel, fcb, number, size, modified);
}

export function open(kernel: Kernel): void {
  openWith(kernel, Action.OPEN, findFile);
}

export function create(kernel: Kernel): void {
  openWith(kernel, Action.CREATE | Action.REPLACE, resolveName);
}

/** A program sets a file's time, or cuts what it has written to the byte, by changing the FCB. */
function storeChanges(kernel: Kernel, files: FcbFiles, fcb: FcbView): void {
  const stamp = fcb.date * 0x10000 + fcb.time;
  if (fcb.sizeDigest !== UNWRITTEN && fcb.sizeDigest !== digest(fcb.size)) {
    const file = files.writable(fcb.file);
    if (fcb.size < file.currentStatus().size) file.resize(fcb.size);
  }
  fcb.sizeDigest = UNWRITTEN;
  if (fcb.stampDigest === digest(stamp)) return;
  const file = files.file(fcb.file), { volume } = files.resolved(fcb.file).drive;
  if (!volume.protects(file.fd)) file.setModified(fromStamp(kernel.machine, stamp));
}

export function close(kernel: Kernel): void {
  const { fcb } = fcbOf(kernel), files = kernel.part(FcbFiles);
  if (fcb.file !== 0) {
    storeChanges(kernel, files, fcb);
    files.close(fcb.file);
  } else if (deviceOf(kernel, fcb.name) === undefined) throw Errors.invalidHandle;
  kernel.regs.al = 0;
}

function sizeOfFile(kernel: Kernel, path: string, attributes: number): number {
  const { drive, path: found, status } = findFile(kernel, path, attributes);
  if (!status || status.kind === "directory") throw Errors.fileNotFound;
  return statusForDos(kernel, drive.volume, found, status).size;
}

export function getFileSize(kernel: Kernel): void {
  const { fcb, attributes } = fcbOf(kernel), size = sizeOfFile(kernel, pathOf(kernel, fcb), attributes);
  const records = Math.ceil(size / (fcb.recordSize ||= DEFAULT_RECORD_SIZE));
  const kept = records < THREE_BYTES ? fcb.randomRecord - fcb.randomRecord % THREE_BYTES : 0;
  fcb.randomRecord = kept + records;
  kernel.regs.al = 0;
}
