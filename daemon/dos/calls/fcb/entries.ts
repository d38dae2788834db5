/** Finding, deleting and renaming files through FCBs. */
import { farToLinear } from "../../../cpu/memory.ts";
import { struct } from "../../../guest/struct.ts";
import type { FileStatus } from "../../../host/files.ts";
import { deviceAt } from "../../devices/chain.ts";
import { Errors, must } from "../../errors.ts";
import { setAttributes } from "../../files/attributes.ts";
import { deleteEntry, pathOfEntry, renameEntry } from "../../files/changes.ts";
import { FcbFiles } from "../../files/fcb_files.ts";
import { dosUpper, toFcbName } from "../../files/names.ts";
import { type DirectoryEntry, type Search, Searches } from "../../files/search.ts";
import { toStamp } from "../../files/stamps.ts";
import type { Kernel } from "../../kernel.ts";
import { Attribute } from "../../structures.ts";
import { sizeOf } from "../directories.ts";
import {
  deviceOf,
  driveOf,
  EXTENDED,
  fcbOf,
  pathOf,
  PREFIX_SIZE,
  withStarsSpelledOut,
} from "./control_block.ts";

/** A drive's number, then a directory entry. */
const FoundEntry = struct({
  drive: [0x00, "u8"],
  name: [0x01, 11],
  attributes: [0x0c, "u8"],
  stamp: [0x17, "u32"],
  size: [0x1d, "u32"],
});
const FOUND_ENTRY_SIZE = 33;

function writeFound(kernel: Kernel, name: string, attributes: number, modified: number, size: number): void {
  const { memory } = kernel, { fcb, attributes: wanted, isExtended } = fcbOf(kernel);
  const drive = driveOf(kernel, fcb).index + 1, stamp = toStamp(kernel.machine, modified);
  const start = farToLinear(kernel.swapArea.dta), address = start + (isExtended ? PREFIX_SIZE : 0);
  if (isExtended) memory.write(start, [EXTENDED, 0, 0, 0, 0, 0, wanted]);
  memory.fill(address, FOUND_ENTRY_SIZE, 0);
  Object.assign(FoundEntry.at(memory, address), { drive, name, attributes, stamp, size });
  kernel.regs.al = 0;
}

function reportEntry(kernel: Kernel, search: Search, entry: DirectoryEntry | undefined): void {
  const { fcb } = fcbOf(kernel);
  fcb.searchPosition = search.position;
  fcb.searchDirectory = search.directory;
  if (!entry) throw Errors.noMoreFiles;
  writeFound(kernel, toFcbName(entry.shortName), entry.attributes, entry.status.modified, sizeOf(entry));
}

export function findFirst(kernel: Kernel): void {
  const { fcb, attributes } = fcbOf(kernel), path = pathOf(kernel, fcb), device = deviceOf(kernel, fcb.name);
  if (device === undefined || attributes & Attribute.VOLUME) {
    return reportEntry(kernel, ...kernel.part(Searches).first(kernel.paths.parse(path), "short", attributes));
  }
  fcb.searchDirectory = 0;
  writeFound(kernel, deviceAt(kernel.memory, device).name.padEnd(11), Attribute.DEVICE, Date.now(), 0);
}

export function findNext(kernel: Kernel): void {
  const { fcb, attributes } = fcbOf(kernel);
  const search: Search = {
    directory: fcb.searchDirectory,
    position: fcb.searchPosition,
    pattern: dosUpper(withStarsSpelledOut(fcb.name), kernel.page),
    attributes,
    style: "short",
  };
  reportEntry(kernel, search, kernel.part(Searches).next(search));
}

/** All that the FCB at DS:DX matches, which is to be changed. */
function matches(kernel: Kernel) {
  const { fcb, attributes } = fcbOf(kernel), pattern = kernel.paths.parse(pathOf(kernel, fcb));
  if (deviceOf(kernel, fcb.name) !== undefined || fcb.name[0] === ".") throw Errors.accessDenied;
  // LABEL deletes every name that has this attribute, and means no file by it. A drive's label is fixed.
  if (attributes & Attribute.VOLUME) throw Errors.accessDenied;
  const { directory, entries } = kernel.part(Searches).all(pattern, "short", attributes);
  return entries.map((entry) => ({ entry, file: pathOfEntry(pattern.drive, directory, entry) }));
}

/** Read-only files go only if an extended FCB has that attribute. */
export function deleteFiles(kernel: Kernel): void {
  const found = matches(kernel), kept = Attribute.READ_ONLY & ~fcbOf(kernel).attributes;
  const doomed = found.filter(({ entry }) => !(entry.attributes & kept));
  if (doomed.length === 0 || found.some(({ entry }) => entry.attributes & Attribute.DIRECTORY)) {
    throw Errors.accessDenied;
  }
  for (const { entry, file } of doomed) {
    kernel.part(FcbFiles).closePath(file);
    if (!(entry.attributes & Attribute.READ_ONLY)) deleteEntry(kernel, file);
    else {
      setAttributes(file, entry.attributes & ~Attribute.READ_ONLY, kernel.machine.caller.umask);
      deleteEntry(kernel, { ...file, status: must<FileStatus>(file.drive.volume.status(file.path)) });
    }
  }
  kernel.regs.al = 0;
}

export function renameFiles(kernel: Kernel): void {
  const { fcb } = fcbOf(kernel), template = dosUpper(withStarsSpelledOut(fcb.newName), kernel.page);
  for (const { entry, file } of matches(kernel)) {
    const old = toFcbName(entry.shortName), name = template.replace(/\?/g, (_, at: number) => old[at]);
    if (deviceOf(kernel, name) !== undefined) throw Errors.accessDenied;
    renameEntry(kernel, file, kernel.paths.resolve(pathOf(kernel, fcb, name), "short"));
  }
  kernel.regs.al = 0;
}
