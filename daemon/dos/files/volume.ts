import * as host from "../../host/files.ts";
import { type FileStatus, Open } from "../../host/files.ts";
import { Errno } from "../../host/libc.ts";
import { cString } from "../../host/text.ts";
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
  status(path: string): FileStatus | number;
  listing(path: string): Listing | number;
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

/** Runs `action` on a descriptor that is then closed; passes on a failure to open. */
export function withDescriptor<T>(fd: number, action: (fd: number) => T): T | number {
  if (fd < 0) return fd;
  try {
    return action(fd);
  } finally {
    host.closeFile(fd);
  }
}

export function writes(flags: number): boolean {
  return (flags & (Open.WRITE | Open.READ_WRITE | Open.CREATE | Open.TRUNCATE)) !== 0;
}

/** A host directory. Symbolic links lead where they lead. */
export class HostVolume implements Volume {
  readonly #prefix: string;

  constructor(readonly root: string, readonly readOnly: boolean, private readonly cache: ListingCache) {
    this.#prefix = root.endsWith("/") ? root : root + "/";
  }

  hostPath(path: string): string {
    return path === "" ? this.root : this.#prefix + path;
  }

  status(path: string): FileStatus | number {
    return host.statusAt(host.ABSOLUTE, this.#prefix + path);
  }

  listing(path: string): Listing | number {
    const status = this.status(path);
    if (typeof status === "number") return status;
    if (status.kind !== "directory") return -Errno.ENOTDIR;
    return this.cache.get(status, () => this.open(path, Open.DIRECTORY));
  }

  open(path: string, flags: number, mode = 0): number {
    return this.readOnly && writes(flags) ? -Errno.EROFS : this.openPath(path, flags, mode);
  }

  protects(_fd: number): boolean {
    return this.readOnly;
  }

  storedAttributes(path: string): string | undefined {
    return host.readExtendedAttribute(this.#prefix + path, DOS_ATTRIBUTES);
  }

  change(path: string, action: (directory: number, name: string) => number): number {
    if (this.readOnly) return -Errno.EROFS;
    const slash = path.lastIndexOf("/");
    const parent = this.openPath(path.slice(0, Math.max(slash, 0)), Open.PATH | Open.DIRECTORY, 0);
    return withDescriptor(parent, (directory) => action(directory, path.slice(slash + 1)));
  }

  close(): void {}

  protected openPath(path: string, flags: number, mode: number): number {
    return host.openAt(host.ABSOLUTE, this.#prefix + path, flags, mode);
  }
}

/** A host directory that the kernel lets no path leave, and in which only files and directories exist. */
export class ConfinedVolume extends HostVolume {
  #rootFd?: number;

  override status(path: string): FileStatus | number {
    const status = withDescriptor(this.openPath(path, Open.PATH, 0), host.statusOf);
    return typeof status !== "number" && status.kind === "other" ? -Errno.EACCES : status;
  }

  override storedAttributes(path: string): string | undefined {
    const fd = this.openPath(path, Open.NON_BLOCKING | Open.NO_TERMINAL, 0);
    const value = withDescriptor(fd, () => host.readExtendedAttribute(fd, DOS_ATTRIBUTES));
    return typeof value === "string" ? value : undefined;
  }

  override close(): void {
    if (this.#rootFd !== undefined && this.#rootFd >= 0) host.closeFile(this.#rootFd);
    this.#rootFd = -Errno.EBADF;
  }

  /** The descriptor of the root, or a negative errno. */
  get rootFd(): number {
    return this.#rootFd ??= host.openAt(host.ABSOLUTE, this.root, Open.PATH | Open.DIRECTORY);
  }

  protected override openPath(path: string, flags: number, mode: number): number {
    const { rootFd } = this;
    return rootFd < 0 ? rootFd : host.openBeneath(rootFd, path || ".", flags, mode);
  }
}

const LIST_ROOT: FileStatus = {
  kind: "directory",
  mode: 0o755,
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

  /** `files` maps each name to an absolute host path. */
  constructor(readonly files: Map<string, string>, private readonly cache: ListingCache) {}

  hostPath(path: string): string {
    return this.files.get(path) ?? "/";
  }

  status(path: string): FileStatus | number {
    if (path === "") return LIST_ROOT;
    return this.files.has(path) ? host.statusAt(host.ABSOLUTE, this.hostPath(path)) : -Errno.ENOENT;
  }

  listing(path: string): Listing | number {
    return path === "" ? new Listing(this.files.keys(), this.cache.page) : -Errno.ENOTDIR;
  }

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
