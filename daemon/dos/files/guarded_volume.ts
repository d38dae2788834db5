import * as host from "../../host/files.ts";
import { closeDescriptor } from "../../host/descriptors.ts";
import { Open } from "../../host/files.ts";
import { Errno } from "../../host/libc.ts";
import { SubVolume } from "./sub_volume.ts";
import { type Volume, withDescriptor, writes } from "./volume.ts";

/** The real path with a slash at its end, so that a prefix is an ancestor. */
function prefixOf(fd: number): string | undefined {
  const path = host.pathOf(fd);
  return typeof path === "number" ? undefined : path.replace(/\/?$/, "/");
}

function rootOf(volume: Volume): string | undefined {
  const root = withDescriptor(volume.open("", Open.PATH), prefixOf);
  return typeof root === "number" ? undefined : root;
}

/**
 * A writable drive through which read-only ones can be reached. The checks are on descriptors, so no link
 * leads around them; where the host does not tell a path, nothing is written.
 */
export class GuardedVolume extends SubVolume {
  /** A drive that the user has `named` stays writable inside a read-only one, as they have asked. */
  constructor(whole: Volume, private readonly guarded: readonly Volume[], private readonly isNamed: boolean) {
    super(whole, "");
  }

  override protects(fd: number): boolean {
    const path = prefixOf(fd);
    return path === undefined || this.#anyRoot((root) => path.startsWith(root));
  }

  override open(path: string, flags: number, mode = 0): number {
    if (!writes(flags)) return super.open(path, flags, mode);
    if (flags & Open.CREATE) {
      return this.change(
        path,
        (directory, name) => host.openAt(directory, name, flags | Open.EXCLUSIVE, mode),
      );
    }
    const fd = super.open(path, flags, mode);
    if (fd < 0 || !this.protects(fd)) return fd;
    closeDescriptor(fd);
    return -Errno.EROFS;
  }

  /** Neither a read-only drive's contents nor the directories that lead to it can change. */
  override change(path: string, action: (directory: number, name: string) => number): number {
    return super.change(path, (directory, name) => {
      const parent = prefixOf(directory);
      const isRefused = parent === undefined ||
        this.#anyRoot((root) => parent.startsWith(root) || root.startsWith(`${parent}${name}/`));
      return isRefused ? -Errno.EROFS : action(directory, name);
    });
  }

  #anyRoot(test: (root: string) => boolean): boolean {
    const own = rootOf(this);
    return this.guarded.some((volume) => {
      const root = rootOf(volume);
      return own === undefined || root === undefined ||
        (!(this.isNamed && own.startsWith(root)) && test(root));
    });
  }
}
