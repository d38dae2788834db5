import * as host from "../../host/files.ts";
import type { FileStatus } from "../../host/files.ts";
import { Whence } from "../../host/stream_descriptors.ts";

/** The bytes of an open file as DOS sees them. A number is a result or a negative errno. */
export interface Contents {
  read(into: Uint8Array, position: number): number;
  /** The count is short only if there is no room. */
  write(data: Uint8Array, position: number): number;
  resize(size: number): number;
  /** The size for DOS, given the host's. */
  size(status: FileStatus): number;
  /** Takes in what others have written. */
  refresh(): void;
  /** Passes on to the host what it does not have yet. */
  store(): number;
  /** Readies the descriptor for a host program that is to go on from a position. */
  lend(position: number): void;
  /** The position at which that program has left off. */
  takeBack(): number;
  close(): void;
}

/** The host's bytes as they are. */
export class PlainContents implements Contents {
  constructor(protected readonly fd: number) {}

  read(into: Uint8Array, position: number): number {
    return host.readFileAt(this.fd, into, position);
  }

  write(data: Uint8Array, position: number): number {
    return host.writeFileAt(this.fd, data, position);
  }

  resize(size: number): number {
    return host.resizeFile(this.fd, size);
  }

  size(status: FileStatus): number {
    return status.size;
  }

  refresh(): void {}

  store(): number {
    return 0;
  }

  lend(position: number): void {
    host.seekFile(this.fd, position, Whence.SET);
  }

  takeBack(): number {
    return Math.max(0, host.seekFile(this.fd, 0, Whence.CURRENT));
  }

  close(): void {}
}
