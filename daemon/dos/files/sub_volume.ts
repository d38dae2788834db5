import type { FileStatus } from "../../host/files.ts";
import type { Listing } from "./listing.ts";
import { joinPath, type Volume } from "./volume.ts";

/** A directory of another volume, under that volume's rules: what SUBST mounts. */
export class SubVolume implements Volume {
  readonly root?: string;
  readonly readOnly: boolean;
  readonly caseSensitive = new Set<string>();

  constructor(private readonly whole: Volume, private readonly directory: string) {
    this.root = whole.root && whole.hostPath(directory);
    this.readOnly = whole.readOnly;
  }

  hostPath(path: string): string {
    return this.whole.hostPath(this.#inWhole(path));
  }

  status(path: string): FileStatus | number {
    return this.whole.status(this.#inWhole(path));
  }

  linkStatus(path: string): FileStatus | number {
    return this.whole.linkStatus(this.#inWhole(path));
  }

  listing(path: string, rereads?: boolean): Listing | number {
    return this.whole.listing(this.#inWhole(path), rereads);
  }

  knownListing(path: string): Listing | undefined {
    return this.whole.knownListing(this.#inWhole(path));
  }

  open(path: string, flags: number, mode?: number): number {
    return this.whole.open(this.#inWhole(path), flags, mode);
  }

  protects(fd: number): boolean {
    return this.whole.protects(fd);
  }

  storedAttributes(path: string): string | undefined {
    return this.whole.storedAttributes(this.#inWhole(path));
  }

  change(path: string, action: (directory: number, name: string) => number): number {
    return this.whole.change(this.#inWhole(path), action);
  }

  close(): void {
    this.whole.close();
  }

  #inWhole(path: string): string {
    return path === "" ? this.directory : joinPath(this.directory, path);
  }
}
