import * as host from "../../host/files.ts";
import { closeDescriptor } from "../../host/descriptors.ts";
import { type FileStatus, Open } from "../../host/files.ts";
import { Errno } from "../../host/libc.ts";
import { DOS_ATTRIBUTES, HostVolume, throughLink, withDescriptor } from "./volume.ts";

/** A host directory that the kernel lets no path leave, and in which only files and directories exist. */
export class ConfinedVolume extends HostVolume {
  #rootFd?: number;

  override status(path: string): FileStatus | number {
    let status = this.linkStatus(path);
    if (typeof status !== "number" && status.isLink) status = throughLink(this.#statusOf(path, Open.PATH));
    return typeof status !== "number" && status.kind === "other" ? -Errno.EACCES : status;
  }

  override linkStatus(path: string): FileStatus | number {
    return this.#statusOf(path, Open.PATH | Open.NO_FOLLOW);
  }

  override storedAttributes(path: string): string | undefined {
    const fd = this.openPath(path, Open.NON_BLOCKING | Open.NO_TERMINAL, 0);
    const value = withDescriptor(fd, () => host.readExtendedAttribute(fd, DOS_ATTRIBUTES));
    return typeof value === "string" ? value : undefined;
  }

  override close(): void {
    if (this.#rootFd !== undefined && this.#rootFd >= 0) closeDescriptor(this.#rootFd);
    this.#rootFd = -Errno.EBADF;
  }

  protected override openPath(path: string, flags: number, mode: number): number {
    const root = this.#rootFd ??= host.openAt(host.ABSOLUTE, this.root, Open.PATH | Open.DIRECTORY);
    return root < 0 ? root : host.openBeneath(root, path || ".", flags, mode);
  }

  #statusOf(path: string, flags: number): FileStatus | number {
    return withDescriptor(this.openPath(path, flags, 0), host.statusOf);
  }
}
