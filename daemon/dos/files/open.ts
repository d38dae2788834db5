/** Opening and creating files, for all the calls that do. */
import * as host from "../../host/files.ts";
import { type FileStatus, Open } from "../../host/files.ts";
import { Errno } from "../../host/libc.ts";
import { deviceFile } from "../devices/built_in.ts";
import { describeDevice, findDevice } from "../devices/chain.ts";
import { Errors, must } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { Attribute, type SftView } from "../structures.ts";
import { isReadOnly, plainAttributes, storeAttributes } from "./attributes.ts";
import { DiskFile } from "./disk_file.ts";
import { HostFile } from "./host_file.ts";
import { alias, isShortName, toDosUpper, toFcbName } from "./names.ts";
import { Info } from "./open_file.ts";
import type { NameStyle, ResolvedPath } from "./paths.ts";
import { Access, claimShareMode, Share } from "./sharing.ts";
import { SpecialFile } from "./special_file.ts";
import { toStamp } from "./stamps.ts";

/** The action word of INT 21h/6Ch. */
export const Action = { OPEN: 0x01, REPLACE: 0x02, CREATE: 0x10 } as const;
const Taken = { OPENED: 1, CREATED: 2, REPLACED: 3 } as const;
const COMMIT_EVERY_WRITE = 0x4000;
const ALWAYS = Open.NON_BLOCKING | Open.NO_TERMINAL;

export interface OpenRequest {
  /** Access, share mode and flags. */
  readonly mode: number;
  readonly action: number;
  readonly attributes?: number;
}

/** The device that a path names; as in DOS, only in a directory that exists or in \DEV. */
export function deviceNamed(kernel: Kernel, path: string, style: NameStyle): number | undefined {
  const device = findDevice(kernel.memory, path);
  if (device === undefined || /^(.:)?([\\/]?dev[\\/])?[^\\/]*$/i.test(path)) return device;
  const { drive, names } = kernel.paths.parse(path);
  kernel.paths.directory({ drive, names: names.slice(0, -1) }, style);
  return device;
}

/** Tries something that another program can be in the way of, as often as IOCTL 0Bh has set. */
export function withRetries({ machine, variables }: Kernel, action: () => boolean): boolean {
  for (let retries = Math.min(variables.shareRetries, 100); !action(); retries--) {
    if (retries <= 0) return false;
    machine.caller.wait([], 0.1 + Math.random() * 0.4);
  }
  return true;
}

function openExisting({ drive, path, status }: ResolvedPath, request: OpenRequest): number {
  if (!(request.action & (Action.OPEN | Action.REPLACE))) throw Errors.fileExists;
  const access = request.mode & Access.MASK;
  const writes = access !== Access.READ || (request.action & Action.REPLACE) !== 0;
  if (status?.kind === "directory" || (writes && status && isReadOnly(status))) throw Errors.accessDenied;
  if (status?.kind === "other") {
    return must(drive.volume.open(path, ALWAYS | (writes ? Open.WRITE : Open.READ)));
  }
  // The marks of share modes need a descriptor that can read.
  const fd = drive.volume.open(path, ALWAYS | (writes ? Open.READ_WRITE : Open.READ));
  return must(
    fd === -Errno.EACCES && access === Access.WRITE ? drive.volume.open(path, ALWAYS | Open.WRITE) : fd,
  );
}

function prepareNewFile(
  kernel: Kernel,
  fd: number,
  resolved: ResolvedPath,
  status: FileStatus,
  attributes: number,
): void {
  const mode = 0o666 & ~kernel.machine.caller.umask & ~(attributes & Attribute.READ_ONLY ? 0o222 : 0);
  if (attributes & (Attribute.HIDDEN | Attribute.SYSTEM)) {
    storeAttributes(fd, resolved.path, status, attributes | Attribute.ARCHIVE);
  }
  // The daemon's own umask may have taken bits away.
  if (status.mode !== mode) host.setFileMode(fd, mode);
}

interface Opened {
  readonly fd: number;
  readonly status: FileStatus;
  readonly taken: number;
}

/** Opens a place with its share mode claimed. */
export function openPlace(kernel: Kernel, resolved: ResolvedPath, request: OpenRequest): Opened {
  const { mode, action, attributes = 0 } = request;
  let fd = -Errno.EEXIST;
  if (!resolved.status) {
    if (!(action & Action.CREATE)) throw Errors.fileNotFound;
    if (attributes & (Attribute.VOLUME | Attribute.DIRECTORY)) throw Errors.accessDenied;
    const flags = Open.READ_WRITE | Open.CREATE | Open.EXCLUSIVE;
    fd = resolved.drive.volume.open(resolved.path, flags, 0o666 & ~kernel.machine.caller.umask);
    if (fd === -Errno.ENOENT) throw Errors.pathNotFound;
  }
  const taken = fd !== -Errno.EEXIST
    ? Taken.CREATED
    : action & Action.REPLACE
    ? Taken.REPLACED
    : Taken.OPENED;
  fd = taken === Taken.CREATED ? must(fd) : openExisting(resolved, request);
  try {
    let status = must<FileStatus>(host.statusOf(fd));
    if (status.kind === "other" && !kernel.machine.options.sandbox) return { fd, status, taken };
    if (status.kind !== "file") throw Errors.accessDenied;
    if (!withRetries(kernel, () => claimShareMode(fd, mode))) throw Errors.sharingViolation;
    if (taken === Taken.CREATED) prepareNewFile(kernel, fd, resolved, status, attributes);
    if (taken === Taken.REPLACED) {
      must(host.resizeFile(fd, 0));
      if (attributes & Attribute.READ_ONLY) host.setFileMode(fd, status.mode & ~0o222);
      status = must<FileStatus>(host.statusOf(fd));
    }
    return { fd, status, taken };
  } catch (error) {
    host.closeFile(fd);
    throw error;
  }
}

export function hostFileOf(
  kernel: Kernel,
  resolved: ResolvedPath,
  { fd, status }: Opened,
  mode: number,
): HostFile {
  // A program that lets others write while it does so itself expects each transfer to reach the file.
  const isShared = (mode & Share.MASK) === Share.DENY_NONE && (mode & Access.MASK) === Access.READ_WRITE;
  const mayBuffer = !isShared && !(mode & COMMIT_EVERY_WRITE);
  return new HostFile(kernel.hostFiles, fd, status, resolved.drive.volume.hostPath(resolved.path), mayBuffer);
}

function describeFile(kernel: Kernel, entry: SftView, resolved: ResolvedPath, status: FileStatus): void {
  const name = resolved.names.at(-1)!, { page } = kernel;
  entry.name = toFcbName(isShortName(name, page) ? toDosUpper(name, page) : alias(name));
  entry.attributes = plainAttributes(resolved.path, status);
  entry.info = Info.FRESH | resolved.drive.index;
  entry.cluster = status.inode % 0xfff0 + 2;
  entry.stamp = toStamp(kernel.machine, status.modified);
  entry.size = Math.min(status.size, 0xffff_ffff);
}

/** Gives the current process a handle for a file or device. */
export function openHandle(
  kernel: Kernel,
  path: string,
  style: NameStyle,
  request: OpenRequest,
): { handle: number; taken: number } {
  // Access 4 reads without a change of the access date.
  const mode = (request.mode & 7) === 4 ? request.mode & ~7 : request.mode;
  if ((mode & 7) > Access.READ_WRITE || (mode & Share.MASK) > Share.DENY_NONE) throw Errors.invalidAccess;
  const device = deviceNamed(kernel, path, style);
  let taken: number = Taken.OPENED;
  const handle = kernel.files.add((entry) => {
    entry.mode = mode;
    if (device !== undefined) {
      describeDevice(kernel.memory, entry, device);
      return deviceFile(kernel, entry);
    }
    const resolved = kernel.paths.resolve(path, style);
    const opened = openPlace(kernel, resolved, { ...request, mode });
    taken = opened.taken;
    describeFile(kernel, entry, resolved, opened.status);
    if (opened.status.kind === "other") return new SpecialFile(entry, kernel, opened.fd);
    return new DiskFile(entry, kernel.memory, hostFileOf(kernel, resolved, opened, mode), resolved);
  });
  return { handle, taken };
}
