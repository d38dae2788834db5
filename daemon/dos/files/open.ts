/** Opening and creating files, for all the calls that do. */
import * as host from "../../host/files.ts";
import { closeDescriptor } from "../../host/descriptors.ts";
import { releaseLocks } from "../../host/file_locks.ts";
import { type FileStatus, Open } from "../../host/files.ts";
import { Errno } from "../../host/libc.ts";
import { deviceFile } from "../devices/built_in.ts";
import { describeDevice } from "../devices/chain.ts";
import { reportingViolations } from "../devices/critical_error.ts";
import { Errors, must } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { Attribute, type SftView } from "../structures.ts";
import { AppendingContents, cutEndMark } from "./appending.ts";
import { isReadOnly, plainAttributes, requireSettable } from "./attributes.ts";
import { type Contents, PlainContents } from "./contents.ts";
import { createFile, prepareOpen } from "./creation.ts";
import { deviceNamed } from "./device_paths.ts";
import { DiskFile } from "./disk_file.ts";
import { HostFile, MAX_FILE_SIZE } from "./host_file.ts";
import { openPastLease } from "./leases.ts";
import { alias, isShortName, toDosUpper, toFcbName } from "./names.ts";
import { Info, type OpenFile } from "./open_file.ts";
import { Access, canWrite, isCompatible, OpenFlag, Share } from "./open_mode.ts";
import type { NameStyle, ResolvedPath } from "./paths.ts";
import { claimShareMode, requireReplaceable } from "./sharing/in_use.ts";
import { openSpecial, SpecialFile } from "./special_file.ts";
import { toStamp } from "./stamps.ts";
import { isProtectedFromCreate, resetAttributes } from "./stored_attributes.ts";
import { textFilesOf } from "./text/hooks.ts";
import { withDescriptor } from "./volume.ts";

/** The action word of INT 21h/6Ch. */
export const Action = { OPEN: 0x01, REPLACE: 0x02, CREATE: 0x10 } as const;
const Taken = { OPENED: 1, CREATED: 2, REPLACED: 3 } as const;
/** All four bits of the access, and DOS 7's value for reading without a change of the access date. */
const WIDE_ACCESS_MASK = 0x0f, READ_UNNOTICED = 4;
const ALL_WRITE = 0o222;

export interface OpenRequest {
  /** Access, share mode and flags. */
  readonly mode: number;
  readonly action: number;
  readonly attributes?: number;
}

function openExisting(kernel: Kernel, resolved: ResolvedPath, request: OpenRequest): number {
  const { drive: { volume }, path, status } = resolved;
  if (status?.kind === "directory") throw Errors.accessDenied;
  if (!(request.action & (Action.OPEN | Action.REPLACE))) throw Errors.fileExists;
  const writes = canWrite(request.mode) || (request.action & Action.REPLACE) !== 0;
  if (writes && status && isReadOnly(status)) throw Errors.accessDenied;
  if (status?.kind === "other") return must(openSpecial(kernel, resolved, writes));
  // The marks of share modes need a descriptor that can read.
  const fd = openPastLease(kernel, volume, path, writes ? Open.READ_WRITE : Open.READ);
  const mayDoWithout = fd === -Errno.EACCES && (request.mode & Access.MASK) === Access.WRITE;
  return must(mayDoWithout ? openPastLease(kernel, volume, path, Open.WRITE) : fd);
}

/** The descriptor, and which of `Taken` was done. */
function openOrCreate(kernel: Kernel, asked: ResolvedPath, request: OpenRequest): [number, number] {
  const { action, mode, attributes = 0 } = request;
  const { resolved, creates } = prepareOpen(kernel, asked, {
    writes: canWrite(mode),
    replaces: (action & Action.REPLACE) !== 0,
    creates: (action & Action.CREATE) !== 0,
    isCompatible: isCompatible(mode),
  });
  if (!resolved.status) {
    if (!creates) throw Errors.fileNotFound;
    if (attributes & Attribute.VOLUME) throw Errors.accessDenied;
    requireSettable(attributes);
    const fd = createFile(kernel, resolved, { mustBeNew: action === Action.CREATE });
    if (fd === -Errno.ENOENT) throw Errors.pathNotFound;
    if (fd !== -Errno.EEXIST) return [must(fd), Taken.CREATED];
  }
  return [openExisting(kernel, resolved, request), action & Action.REPLACE ? Taken.REPLACED : Taken.OPENED];
}

interface Opened {
  readonly fd: number;
  /** With the size that DOS sees. */
  readonly status: FileStatus;
  readonly taken: number;
  readonly contents: Contents;
}

/** Takes a regular file from its new descriptor to the state that the request asks for. */
function prepare(
  kernel: Kernel,
  path: string,
  opened: Omit<Opened, "contents">,
  request: OpenRequest,
): Opened {
  const { fd, taken } = opened, { mode, attributes = 0 } = request, isNew = taken !== Taken.OPENED;
  let { status } = opened;
  claimShareMode(kernel, fd, status, mode);
  if (taken === Taken.REPLACED) {
    requireReplaceable(fd, mode);
    if (isProtectedFromCreate(fd, path, status, attributes)) throw Errors.accessDenied;
  }
  if (mode & OpenFlag.APPEND) status = cutEndMark(kernel, fd, status);
  const text = textFilesOf(kernel)?.open(path, fd, status, mode, isNew);
  if (taken === Taken.REPLACED) {
    if (!text) must(host.resizeFile(fd, 0));
    status = must<FileStatus>(host.statusOf(fd));
  }
  if (taken === Taken.REPLACED || (isNew && attributes & (Attribute.HIDDEN | Attribute.SYSTEM))) {
    resetAttributes(fd, path, status, attributes);
  }
  if (isNew && attributes & Attribute.READ_ONLY) host.setFileMode(fd, status.mode & ~ALL_WRITE);
  if (text) return { fd, status: { ...status, size: text.size() }, taken, contents: text };
  const contents = mode & OpenFlag.APPEND ? new AppendingContents(fd, status.size) : new PlainContents(fd);
  return { fd, status, taken, contents };
}

/** Opens a file with its share mode claimed. */
export function openResolved(kernel: Kernel, resolved: ResolvedPath, request: OpenRequest): Opened {
  const [fd, taken] = openOrCreate(kernel, resolved, request);
  try {
    const status = must<FileStatus>(host.statusOf(fd));
    if (status.kind === "other" && !kernel.machine.options.sandbox) {
      return { fd, status, taken, contents: new PlainContents(fd) };
    }
    if (status.kind !== "file") throw Errors.accessDenied;
    return prepare(kernel, resolved.drive.volume.hostPath(resolved.path), { fd, status, taken }, request);
  } catch (error) {
    releaseLocks(fd);
    closeDescriptor(fd);
    throw error;
  }
}

export function hostFileOf(kernel: Kernel, resolved: ResolvedPath, opened: Opened, mode: number): HostFile {
  const { fd, status, contents } = opened, hostPath = resolved.drive.volume.hostPath(resolved.path);
  return new HostFile(kernel.hostFiles, { fd, status, contents, hostPath, mode, owner: kernel.swapArea.psp });
}

/** A program may open its data for reading and writing on a write-protected disk: only a write fails. */
function openAsAllowed(kernel: Kernel, resolved: ResolvedPath, request: OpenRequest): [Opened, mode: number] {
  const { mode, action } = request, { drive: { volume }, path, status } = resolved;
  try {
    return [openResolved(kernel, resolved, request), mode];
  } catch (error) {
    const mayJustRead = error === Errors.accessDenied && status?.kind === "file" && !isReadOnly(status) &&
      (mode & (Access.MASK | OpenFlag.TOLERANT)) === Access.READ_WRITE && !(action & Action.REPLACE);
    const tryWriting = () => volume.open(path, Open.READ_WRITE | Open.NON_BLOCKING);
    if (!mayJustRead || withDescriptor(tryWriting(), () => 0) !== -Errno.EROFS) throw error;
    const reading = mode & ~Access.MASK;
    return [openResolved(kernel, resolved, { ...request, mode: reading }), reading];
  }
}

function describeFile(kernel: Kernel, entry: SftView, resolved: ResolvedPath, status: FileStatus): void {
  const name = resolved.names.at(-1)!, { page } = kernel;
  entry.name = toFcbName(isShortName(name, page) ? toDosUpper(name, page) : alias(name));
  entry.attributes = plainAttributes(resolved.path, status);
  entry.info = Info.FRESH | resolved.drive.index;
  entry.cluster = status.inode % 0xfff0 + 2;
  entry.stamp = toStamp(kernel.machine, status.modified);
  entry.size = Math.min(status.size, MAX_FILE_SIZE);
  if (entry.mode & OpenFlag.APPEND) entry.position = entry.size;
}

function checkedMode(given: number): number {
  const mode = (given & WIDE_ACCESS_MASK) === READ_UNNOTICED ? given & ~WIDE_ACCESS_MASK : given;
  if ((mode & WIDE_ACCESS_MASK) > Access.READ_WRITE || (mode & Share.MASK) > Share.DENY_NONE) {
    throw Errors.invalidAccess;
  }
  return (mode & Share.MASK) === Share.DENY_NONE ? mode : mode & ~OpenFlag.TOLERANT;
}

/** Gives the current process a handle for a file or device. */
export function openHandle(
  kernel: Kernel,
  path: string,
  style: NameStyle,
  request: OpenRequest,
): { handle: number; taken: number } {
  const mode = checkedMode(request.mode), device = deviceNamed(kernel, path, style);
  let taken: number = Taken.OPENED;
  const open = (entry: SftView): OpenFile => {
    // In the SFT the top bit would mean an FCB.
    entry.mode = mode & ~(OpenFlag.TOLERANT | OpenFlag.NOT_INHERITED);
    if (device !== undefined) {
      describeDevice(kernel.memory, entry, device);
      if (!(request.action & Action.OPEN)) {
        taken = request.action & Action.REPLACE ? Taken.REPLACED : Taken.CREATED;
      }
      return deviceFile(kernel, entry);
    }
    const resolved = kernel.paths.resolve(path, style);
    const [opened, granted] = openAsAllowed(kernel, resolved, { ...request, mode });
    entry.mode = entry.mode & ~Access.MASK | granted & Access.MASK;
    taken = opened.taken;
    describeFile(kernel, entry, resolved, opened.status);
    if (opened.status.kind === "other") return new SpecialFile(entry, kernel, opened.fd, mode);
    return new DiskFile(entry, kernel.memory, hostFileOf(kernel, resolved, opened, granted), resolved);
  };
  const add = () => kernel.files.add(open);
  const asksHandler = isCompatible(mode) && !(mode & OpenFlag.NO_CRITICAL_ERRORS);
  const handle = asksHandler
    ? reportingViolations(kernel, () => kernel.paths.parse(path).drive.index, add)
    : add();
  if (mode & OpenFlag.NOT_INHERITED) kernel.files.get(handle).entry.info |= Info.NOT_INHERITED;
  return { handle, taken };
}
