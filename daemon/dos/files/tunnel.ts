/**
 * Name tunnelling. An editor saves by writing a temporary, removing the old file and renaming the temporary.
 * The file that arrives under a name inherits what the one that left had on the host.
 */
import * as host from "../../host/files.ts";
import { closeDescriptor } from "../../host/descriptors.ts";
import { type FileStatus, Open } from "../../host/files.ts";
import { describeErrno, Errno } from "../../host/libc.ts";
import { applyMetadata, type Metadata, readMetadata } from "../../host/metadata.ts";
import type { Kernel } from "../kernel.ts";
import { copyFile, makeLink, readLink, remove } from "./moves.ts";
import { type ExistingPath, hostKey, type ResolvedPath } from "./paths.ts";
import { splitPath } from "./volume.ts";

const MAX_REMEMBERED = 1024;
/** As in Windows. Much later, at a prompt, nobody expects a write to reach the target of a link that is gone. */
const LINK_LIFE_MS = 15_000;
const PERMISSIONS = 0o777, OWNER_WRITE = 0o200, ALL_WRITE = 0o222;
/** The new file has its own DOS attributes. */
const NOT_INHERITED = "user.DOSATTRIB";

export interface Departed {
  readonly name: string;
  /** Of a link, its target's. */
  readonly status: FileStatus;
  readonly metadata: Metadata;
  /** It was renamed, or read before it was deleted. Otherwise a new file of its name is no successor. */
  readonly isEdited: boolean;
  readonly link?: { readonly text: string; readonly leftAt: number; movedTo?: ResolvedPath };
}

function keepRecent(table: Map<string, unknown> | Set<string>): void {
  if (table.size > MAX_REMEMBERED) table.delete(table.keys().next().value!);
}

export class Tunnel {
  /** All three by `hostKey`. */
  readonly #departed = new Map<string, Departed>();
  readonly #opened = new Set<string>();
  /** The command's own new files, which have nothing to hand down. */
  readonly #made = new Set<string>();

  constructor(private readonly kernel: Kernel) {
    kernel.paths.formerName = this.#formerName.bind(this);
  }

  #formerName(resolved: ResolvedPath): string | undefined {
    return this.predecessor(resolved)?.name;
  }

  noteOpened(resolved: ResolvedPath): void {
    keepRecent(this.#opened.add(hostKey(resolved)));
  }

  noteMade(resolved: ResolvedPath): void {
    keepRecent(this.#made.add(hostKey(resolved)));
  }

  isMade(resolved: ResolvedPath): boolean {
    return this.#made.has(hostKey(resolved));
  }

  /** Runs `action`, which deletes a file or renames it `to`, and remembers the file if that succeeds. */
  depart(from: ExistingPath, to: ResolvedPath | undefined, action: () => number): number {
    const key = hostKey(from), isMade = this.#made.has(key);
    const departed = isMade || from.status.kind !== "file"
      ? undefined
      : this.#describe(from, to, to !== undefined || this.#opened.has(key));
    const result = action();
    if (result < 0) return result;
    this.#made.delete(key);
    if (departed) keepRecent(this.#departed.set(key, departed));
    return result;
  }

  /** The file that last had this name. */
  predecessor(resolved: ResolvedPath): Departed | undefined {
    const departed = this.#departed.size > 0 ? this.#departed.get(hostKey(resolved)) : undefined;
    const name = resolved.names.at(-1)!;
    return departed?.name === name || !this.kernel.drives.known.twinsOf(name) ? departed : undefined;
  }

  forget(resolved: ResolvedPath): void {
    this.#departed.delete(hostKey(resolved));
  }

  /** Gives an open file its predecessor's mode, owners and ACL. Whether it is read-only stays its own. */
  inherit(fd: number, { metadata }: Departed, isReadOnly: boolean): void {
    const attributes = new Map([...metadata.attributes].filter(([name]) => name !== NOT_INHERITED));
    let mode = metadata.mode & PERMISSIONS;
    if (isReadOnly) mode &= ~ALL_WRITE;
    else if (!(mode & ALL_WRITE)) mode |= OWNER_WRITE;
    applyMetadata(fd, { ...metadata, mode, attributes });
  }

  /**
   * If the predecessor was a symbolic link, makes it again and opens its target for the new contents. A backup
   * that the link was renamed to becomes a copy of the old ones.
   */
  reopenLink(at: ResolvedPath, { link, status }: Departed): number | undefined {
    const { volume } = at.drive;
    if (!link || Date.now() - link.leftAt > LINK_LIFE_MS) return undefined;
    const made = makeLink(volume, at.path, link.text);
    if (made < 0) return made === -Errno.EEXIST ? undefined : this.#warnOfLostLink(at, link.text, made);
    const target = volume.status(at.path);
    const isThere = typeof target !== "number" && host.isSameFile(target, status);
    const fd = !isThere
      ? -Errno.ENOENT
      : target.mode & ALL_WRITE
      ? volume.open(at.path, Open.READ_WRITE)
      : -Errno.EACCES;
    const result = fd >= 0 && link.movedTo ? this.#fillBackup(link.movedTo, link.text, fd, status) : fd;
    if (result >= 0) return fd;
    closeDescriptor(fd);
    remove(volume, at.path, "file");
    return isThere ? this.#warnOfLostLink(at, link.text, result) : undefined;
  }

  #warnOfLostLink({ drive, path }: ResolvedPath, text: string, errno: number): undefined {
    const file = drive.volume.hostPath(path);
    this.kernel.machine.warn(`${file} is now a file, no longer a link to ${text}: ${describeErrno(errno)}`);
  }

  #fillBackup(
    { drive: { volume }, path }: ResolvedPath,
    text: string,
    old: number,
    status: FileStatus,
  ): number {
    if (readLink(volume, path) !== text) return 0;
    const result = remove(volume, path, "file") || copyFile(old, status, volume, path);
    if (result < 0) makeLink(volume, path, text);
    return result;
  }

  #describe(from: ExistingPath, to: ResolvedPath | undefined, isEdited: boolean): Departed {
    const { drive: { volume }, path, status } = from, [directory, name] = splitPath(path);
    // Once the file is gone, its name must not lead to a twin.
    const { finder } = this.kernel.paths;
    const listing = volume.listing(directory);
    const twins = typeof listing === "number" ? [] : listing.twins(name);
    if (twins.length > 1) finder.keepTwinsApart(volume, directory, twins);

    const fd = volume.open(path, Open.NON_BLOCKING), metadata = readMetadata(fd, status);
    closeDescriptor(fd);
    const text = status.isLink && !this.#followMovedLink(from, to) ? readLink(volume, path) : 0;
    const link = typeof text === "string" ? { text, leftAt: Date.now(), movedTo: to } : undefined;
    return { name, status, metadata, isEdited, link };
  }

  /** A link that is renamed a second time still belongs to its first name. */
  #followMovedLink(from: ResolvedPath, to: ResolvedPath | undefined): boolean {
    for (const { link } of this.#departed.values()) {
      if (!link?.movedTo || hostKey(link.movedTo) !== hostKey(from)) continue;
      link.movedTo = to;
      return true;
    }
    return false;
  }
}
