import * as host from "../../host/files.ts";
import { closeDescriptor } from "../../host/descriptors.ts";
import { type FileStatus, Open } from "../../host/files.ts";
import { Errno } from "../../host/libc.ts";
import { cString } from "../../host/text.ts";
import type { CallerPaths } from "./caller_paths.ts";
import { Listing } from "./listing.ts";
import type { ListingCache } from "./listing_cache.ts";

/** Where Wine and Samba keep DOS attributes too. */
export const DOS_ATTRIBUTES = cString("user.DOSATTRIB");

/**
 * What is behind a drive letter: the only way from the guest to host files. A path is host names joined by
 * slashes, "" for the root. A number is a result or a negative errno.
 */
export interface Volume {
  /** The absolute host path of the root, where there is one. */
  readonly root?: string;
  readonly readOnly: boolean;
  hostPath(path: string): string;
  /** The directories that have proved to tell names apart by case. */
  readonly caseSensitive: Set<string>;
  /** Of what a symbolic link leads to, with `isLink` set. */
  status(path: string): FileStatus | number;
  /** Of a symbolic link itself. */
  linkStatus(path: string): FileStatus | number;
  listing(path: string, rereads?: boolean): Listing | number;
  /** The listing of a directory that the command has listed before, if that still holds. */
  knownListing(path: string): Listing | undefined;
  open(path: string, flags: number, mode?: number): number;
  /** Whether an open file or directory must not be changed. */
  protects(fd: number): boolean;
  storedAttributes(path: string): string | undefined;
  /** Runs a change to a directory, given a descriptor and the name to use with it. */
  change(path: string, action: (directory: number, name: string) => number): number;
  close(): void;
}

export function joinPath(directory: string, name: string): string {
  return directory === "" ? name : `${directory}/${name}`;
}

/** The directory and the last name of a path. */
export function splitPath(path: string): [directory: string, name: string] {
  const slash = path.lastIndexOf("/");
  return [path.slice(0, Math.max(slash, 0)), path.slice(slash + 1)];
}

/** The status of a link's target, marked as reached through a link. A link to nothing gives ELOOP. */
export function throughLink(target: FileStatus | number): FileStatus | number {
  if (target === -Errno.ENOENT) return -Errno.ELOOP;
  return typeof target === "number" ? target : { ...target, isLink: true };
}

/** Runs `action` on a descriptor that is then closed; passes on a failure to open. */
export function withDescriptor<T>(fd: number, action: (fd: number) => T): T | number {
  if (fd < 0) return fd;
  try {
    return action(fd);
  } finally {
    closeDescriptor(fd);
  }
}

export function writes(flags: number): boolean {
  return (flags & (Open.WRITE | Open.READ_WRITE | Open.CREATE | Open.TRUNCATE)) !== 0;
}

/** A host directory. Symbolic links lead where they lead. */
export class HostVolume implements Volume {
  readonly caseSensitive = new Set<string>();
  readonly #prefix: string;
  readonly #listed = new Set<string>();
  /** The directory that was looked at last, which a look-up in it need not do again within the DOS call. */
  #lastDirectory?: { path: string; status: FileStatus; call: number };

  constructor(
    readonly root: string,
    readonly readOnly: boolean,
    private readonly cache: ListingCache,
    private readonly callerPaths?: CallerPaths,
  ) {
    this.#prefix = root.endsWith("/") ? root : root + "/";
  }

  hostPath(path: string): string {
    return path === "" ? this.root : this.#prefix + path;
  }

  status(path: string): FileStatus | number {
    const status = this.linkStatus(path), isLink = typeof status !== "number" && status.isLink === true;
    if (typeof status !== "number" && status.kind === "directory") {
      this.#lastDirectory = { path, status, call: this.cache.call };
    }
    this.callerPaths?.note(this.#prefix + path, isLink);
    return isLink ? throughLink(host.statusAt(host.ABSOLUTE, this.#target(path))) : status;
  }

  linkStatus(path: string): FileStatus | number {
    const hostPath = this.#prefix + path;
    return host.linkStatusAt(host.ABSOLUTE, this.callerPaths?.entry(hostPath) ?? hostPath);
  }

  listing(path: string, rereads = false): Listing | number {
    const status = this.#directoryStatus(path);
    if (typeof status === "number") return status;
    if (status.kind !== "directory") return -Errno.ENOTDIR;
    this.#listed.add(path);
    return this.cache.get(status, () => this.open(path, Open.DIRECTORY), rereads);
  }

  knownListing(path: string): Listing | undefined {
    if (!this.#listed.has(path)) return undefined;
    const status = this.#directoryStatus(path),
      listing = typeof status === "number" ? undefined : this.cache.known(status);
    if (!listing) this.#listed.delete(path);
    return listing;
  }

  open(path: string, flags: number, mode = 0): number {
    return this.readOnly && writes(flags) ? -Errno.EROFS : this.openPath(path, flags, mode);
  }

  protects(_fd: number): boolean {
    return this.readOnly;
  }

  storedAttributes(path: string): string | undefined {
    return host.readExtendedAttribute(this.#target(path), DOS_ATTRIBUTES);
  }

  change(path: string, action: (directory: number, name: string) => number): number {
    if (this.readOnly) return -Errno.EROFS;
    // A tool that fails removes its output, which must not be /dev/stdout itself.
    if (this.callerPaths?.isOwn(this.#prefix + path)) return -Errno.EACCES;
    const [parent, name] = splitPath(path);
    return withDescriptor(this.openPath(parent, Open.PATH | Open.DIRECTORY, 0), (fd) => action(fd, name));
  }

  close(): void {}

  protected openPath(path: string, flags: number, mode: number): number {
    const target = this.#target(path), fd = host.openAt(host.ABSOLUTE, target, flags, mode);
    return fd === -Errno.ENXIO || fd === -Errno.EACCES ? this.callerPaths?.duplicate(target) ?? fd : fd;
  }

  #directoryStatus(path: string): FileStatus | number {
    const last = this.#lastDirectory;
    return last?.call === this.cache.call && last.path === path ? last.status : this.status(path);
  }

  #target(path: string): string {
    return this.callerPaths?.target(this.#prefix + path) ?? this.#prefix + path;
  }
}

const LIST_ROOT: FileStatus = {
  kind: "directory",
  mode: 0o755,
  owner: 0,
  group: 0,
  size: 0,
  device: 0,
  inode: 1,
  modified: 0,
  changed: 0,
  accessed: 0,
  created: 0,
};

/** A read-only directory of single host files: the built-in drive. */
export class FileListVolume implements Volume {
  readonly readOnly = true;
  readonly caseSensitive = new Set([""]);

  /** `files` maps each name to an absolute host path. */
  constructor(private files: ReadonlyMap<string, string>, private readonly cache: ListingCache) {}

  /** The file takes over from one that has the same name in capitals. */
  add(name: string, hostPath: string): void {
    const files = new Map(this.files);
    files.delete(name.toUpperCase());
    this.files = files.set(name, hostPath);
  }

  hostPath(path: string): string {
    return this.files.get(path) ?? "/";
  }

  status(path: string): FileStatus | number {
    if (path === "") return LIST_ROOT;
    return this.files.has(path) ? host.statusAt(host.ABSOLUTE, this.hostPath(path)) : -Errno.ENOENT;
  }

  linkStatus(path: string): FileStatus | number {
    return this.status(path);
  }

  listing(path: string): Listing | number {
    return path === "" ? new Listing(this.files.keys(), this.cache.page) : -Errno.ENOTDIR;
  }

  knownListing(): undefined {}

  open(path: string, flags: number): number {
    if (writes(flags)) return -Errno.EROFS;
    return this.files.has(path) ? host.openAt(host.ABSOLUTE, this.hostPath(path), flags) : -Errno.ENOENT;
  }

  protects(): boolean {
    return true;
  }

  storedAttributes(): undefined {}

  change(): number {
    return -Errno.EROFS;
  }

  close(): void {}
}
