import * as host from "../../host/files.ts";
import { Open } from "../../host/files.ts";
import { Errno } from "../../host/libc.ts";
import type { ListingCache } from "./listing_cache.ts";
import { ConfinedVolume, writes } from "./volume.ts";

/** The real path with a slash at its end, so that a prefix is an ancestor. */
function prefixOf(fd: number): string | undefined {
  const path = host.pathOf(fd);
  return typeof path === "number" ? undefined : path.replace(/\/?$/, "/");
}

/**
 * A writable drive of a sandbox that has read-only ones too, which may lie inside it. The checks are on
 * descriptors, so no link leads around them; where the host does not tell a path, nothing is written.
 */
export class GuardedVolume extends ConfinedVolume {
  constructor(root: string, cache: ListingCache, private readonly guarded: readonly ConfinedVolume[]) {
    super(root, false, cache);
  }

  override protects(fd: number): boolean {
    const path = prefixOf(fd);
    return path === undefined || this.#anyRootInside((root) => path.startsWith(root));
  }

  override open(path: string, flags: number, mode = 0): number {
    if (!writes(flags)) return super.open(path, flags, mode);
    if (flags & Open.CREATE) {
      return this.change(
        path,
        (directory, name) => host.openBeneath(directory, name, flags | Open.EXCLUSIVE, mode),
      );
    }
    const fd = super.open(path, flags, mode);
    if (fd < 0 || !this.protects(fd)) return fd;
    host.closeFile(fd);
    return -Errno.EROFS;
  }

  /** Neither a read-only drive's contents nor the directories that lead to it can change. */
  override change(path: string, action: (directory: number, name: string) => number): number {
    return super.change(path, (directory, name) => {
      const parent = prefixOf(directory);
      const isRefused = parent === undefined ||
        this.#anyRootInside((root) => parent.startsWith(root) || root.startsWith(`${parent}${name}/`));
      return isRefused ? -Errno.EROFS : action(directory, name);
    });
  }

  /** A read-only drive at or above this one's root leaves it writable, as the user has asked. */
  #anyRootInside(test: (root: string) => boolean): boolean {
    const own = prefixOf(this.rootFd);
    return this.guarded.some(({ rootFd }) => {
      const root = prefixOf(rootFd);
      return own === undefined || root === undefined || (root !== own && root.startsWith(own) && test(root));
    });
  }
}
