/** The calls that take a path and no handle. Those with a `NameStyle` serve 71xxh as well. */
import { farPointer, farToLinear } from "../../cpu/memory.ts";
import { struct } from "../../guest/struct.ts";
import { deviceAt } from "../devices/chain.ts";
import { Errors } from "../errors.ts";
import { attributesOf, setAttributes } from "../files/attributes.ts";
import * as changes from "../files/changes.ts";
import * as creation from "../files/creation.ts";
import { MAX_DIRECTORY, shortPath } from "../files/drives.ts";
import { fold, hasWildcards, isMalformed, toDosUpper } from "../files/names.ts";
import { MALFORMED_NAME } from "../files/name_finder.ts";
import { deviceNamed } from "../files/device_paths.ts";
import { NOT_ALLOWED } from "../files/open_file.ts";
import { requireNotInUse } from "../files/sharing/in_use.ts";
import {
  endsInSeparator,
  type ExistingPath,
  namesNothing,
  type NameStyle,
  type ParsedPath,
  type ResolvedPath,
  withLastName,
} from "../files/paths.ts";
import { type DirectoryEntry, type Search, Searches } from "../files/search.ts";
import { toStamp } from "../files/stamps.ts";
import { trueName } from "../files/true_names.ts";
import type { Kernel } from "../kernel.ts";
import { Attribute } from "../structures.ts";
import { type Rows, subfunctions, Trait } from "./rows.ts";
import { pointEsBx } from "./system.ts";

const FindData = struct({
  drive: [0x00, "u8"],
  pattern: [0x01, 11],
  wanted: [0x0c, "u8"],
  position: [0x0d, "u32"],
  directory: [0x11, "u32"],
  attributes: [0x15, "u8"],
  stamp: [0x16, "u32"],
  size: [0x1a, "u32"],
  name: [0x1e, 13],
});

/** Error 3 for a malformed name, as most calls have it. */
function resolve({ paths }: Kernel, path: string, style: NameStyle, kind?: "directory"): ResolvedPath {
  try {
    // The user's "out/" reaches a program with its separator.
    const mayEndInSeparator = kind === "directory" && endsInSeparator(path);
    return mayEndInSeparator ? paths.resolveParsed(paths.parse(path), style) : paths.resolve(path, style);
  } catch (error) {
    const blamesPath = style === "short" || kind || path === "";
    throw error === MALFORMED_NAME && blamesPath ? Errors.pathNotFound : error;
  }
}

/** Resolves a path that is to be changed, which a device cannot be. */
function resolveFile(kernel: Kernel, path: string, style: NameStyle, kind?: "directory"): ResolvedPath {
  if (deviceNamed(kernel, path, style) !== undefined) throw Errors.accessDenied;
  return resolve(kernel, path, style, kind);
}

function existing(resolved: ResolvedPath): ExistingPath {
  if (!resolved.status) throw Errors.fileNotFound;
  return resolved as ExistingPath;
}

export function makeDirectory(kernel: Kernel, style: NameStyle): void {
  creation.makeDirectory(kernel, resolveFile(kernel, kernel.string(), style, "directory"));
}

export function removeDirectory(kernel: Kernel, style: NameStyle): void {
  changes.removeDirectory(resolveFile(kernel, kernel.string(), style, "directory"));
}

export function changeDirectory(kernel: Kernel, style: NameStyle): void {
  const resolved = resolve(kernel, kernel.string(), style, "directory");
  if (resolved.status?.kind !== "directory") throw Errors.pathNotFound;
  const { drive, steps } = kernel.paths.location(resolved);
  const goesDeeper = shortPath(steps).length > Math.max(MAX_DIRECTORY, shortPath(drive.directory).length);
  if (goesDeeper && style === "short") throw Errors.pathNotFound;
  kernel.drives.changeDirectory(drive, steps);
}

export function getDirectory(kernel: Kernel, style: NameStyle): void {
  const drive = kernel.drives.numbered(kernel.regs.dl), steps = drive.directory;
  const path = style === "long"
    ? kernel.paths.longNames({ drive, steps })
    : toDosUpper(shortPath(steps), kernel.page);
  if (path.length > (style === "long" ? 257 : MAX_DIRECTORY)) throw Errors.pathNotFound;
  kernel.memory.setText(kernel.address("ds", "si"), path + "\0");
  kernel.regs.ax = 0x100;
}

export function deleteFile(kernel: Kernel, style: NameStyle): void {
  const resolved = resolveFile(kernel, kernel.string(), style), { status, names } = resolved;
  // The old call looks among files only.
  if (style === "short" && status?.kind === "directory" && !status.isLink && names.length > 0) {
    throw Errors.fileNotFound;
  }
  changes.deleteEntry(kernel, resolved);
}

export function rename(kernel: Kernel, style: NameStyle): void {
  const { paths } = kernel,
    from = resolve(kernel, kernel.string(), style),
    target = kernel.string("es", "di");
  const { status = from.danglingLink } = from;
  if (!status) throw Errors.fileNotFound;
  const to = resolveFile(kernel, target, style);
  const isSame = style === "long" && to.drive === from.drive && to.path === from.path && to.names.length > 0;
  const name = paths.parse(target).names.at(-1)!, old = from.names.at(-1)!;
  if (!isSame) return changes.renameEntry(kernel, from, to, style === "long" ? name : undefined);
  // Only the case changes, so it is taken as it is spelled.
  if (name !== old && fold(name) === fold(old)) {
    changes.changeCase(kernel, { ...from, status }, withLastName(to, name));
  }
}

export function getAttributes(kernel: Kernel, style: NameStyle): void {
  if (deviceNamed(kernel, kernel.string(), style) !== undefined) throw Errors.fileNotFound;
  const resolved = existing(resolve(kernel, kernel.string(), style)), { drive, path, status } = resolved;
  // Only a root may end in a separator, with long names too.
  if (endsInSeparator(kernel.string())) throw Errors.pathNotFound;
  kernel.part(creation.LastSeen).note(resolved);
  kernel.regs.ax = kernel.regs.cx = attributesOf(drive.volume, path, status);
}

export function putAttributes(kernel: Kernel, style: NameStyle): void {
  if (deviceNamed(kernel, kernel.string(), style) !== undefined) throw NOT_ALLOWED;
  const resolved = existing(resolve(kernel, kernel.string(), style));
  requireNotInUse(kernel, resolved);
  setAttributes(resolved, kernel.regs.cx, kernel.machine.caller.umask);
}

/** Writes a path to ES:DI, which has room for `room` bytes. */
export function returnPath(kernel: Kernel, path: string, room: number): void {
  if (path.length >= room) throw Errors.pathNotFound;
  kernel.memory.setText(kernel.address("es", "di"), path + "\0");
}

/** A search pattern that ends in a separator names nothing. */
export function searchPath({ paths }: Kernel, text: string): ParsedPath {
  if (text === "") throw Errors.pathNotFound;
  const { drive, names } = paths.parse(text);
  return { drive, names: /(^|[\\/:])$/.test(text) ? [...names, ""] : names };
}

export function sizeOf({ status }: DirectoryEntry): number {
  return status.kind === "file" ? Math.min(status.size, 0xffff_ffff) : 0;
}

function findData({ memory, swapArea }: Kernel) {
  return FindData.at(memory, farToLinear(swapArea.dta));
}

function reportEntry(kernel: Kernel, search: Search, entry: DirectoryEntry | undefined): void {
  const data = findData(kernel);
  data.position = search.position;
  data.directory = search.directory;
  if (!entry) throw Errors.noMoreFiles;
  data.attributes = entry.attributes;
  data.stamp = toStamp(kernel.machine, entry.status.modified);
  data.size = sizeOf(entry);
  data.name = entry.shortName;
  kernel.regs.ax = 0;
}

function findFirst(kernel: Kernel): void {
  const text = kernel.string(), data = findData(kernel), device = deviceNamed(kernel, text, "short");
  if (device !== undefined) {
    const name = deviceAt(kernel.memory, device).name.trimEnd();
    const stamp = toStamp(kernel.machine, Date.now());
    Object.assign(data, { directory: 0, attributes: Attribute.DEVICE, stamp, size: 0, name });
    kernel.regs.ax = 0;
    return;
  }
  if (namesNothing(text, "short") || endsInSeparator(text)) throw Errors.pathNotFound;
  const path = searchPath(kernel, text), wanted = kernel.regs.cl, name = path.names.at(-1) ?? "";
  if (hasWildcards(name) && isMalformed(name)) throw Errors.pathNotFound;
  const [search, entry] = kernel.part(Searches).first(path, "short", wanted);
  if (!entry && isMalformed(name) && !kernel.drives.known.isTyped(name)) throw Errors.pathNotFound;
  data.drive = path.drive.index + 1;
  data.pattern = search.pattern;
  data.wanted = wanted;
  reportEntry(kernel, search, entry);
}

function findNext(kernel: Kernel): void {
  const { directory, position, pattern, wanted } = findData(kernel);
  const search: Search = { directory, position, pattern, attributes: wanted, style: "short" };
  reportEntry(kernel, search, kernel.part(Searches).next(search));
}

export const DIRECTORY_CALLS: Rows = [
  [
    0x1a,
    "set_dta",
    ({ regs, swapArea }) => swapArea.dta = farPointer(regs.ds, regs.dx),
    "ds dx",
    Trait.NO_CARRY | Trait.KEEPS_BUFFERS,
  ],
  [0x2f, "get_dta", (kernel) => pointEsBx(kernel, kernel.swapArea.dta), "-> es bx", Trait.NO_CARRY],
  [0x39, "make_directory", (kernel) => makeDirectory(kernel, "short"), "ds:dx"],
  [0x3a, "remove_directory", (kernel) => removeDirectory(kernel, "short"), "ds:dx"],
  [0x3b, "change_directory", (kernel) => changeDirectory(kernel, "short"), "ds:dx"],
  [0x41, "delete", (kernel) => deleteFile(kernel, "short"), "ds:dx"],
  subfunctions(0x43, "attributes", [
    [0x00, "get_attributes", (kernel) => getAttributes(kernel, "short"), "ds:dx -> cx"],
    [0x01, "set_attributes", (kernel) => putAttributes(kernel, "short"), "ds:dx cx"],
  ]),
  [0x47, "get_directory", (kernel) => getDirectory(kernel, "short"), "dl -> ds:si"],
  [0x4e, "find_first", findFirst, "ds:dx cx"],
  [0x4f, "find_next", findNext],
  [0x56, "rename", (kernel) => rename(kernel, "short"), "ds:dx es:di"],
  [
    0x60,
    "true_name",
    (kernel) => returnPath(kernel, trueName(kernel, kernel.string("ds", "si"), "short"), 128),
    "ds:si -> es:di",
  ],
];
