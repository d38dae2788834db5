import { Whence } from "../../host/stream_descriptors.ts";
import { DosError, Errors } from "../errors.ts";
import type { SftView } from "../structures.ts";

/** Bits of the device information word, as IOCTL 00h and the SFT have it. */
export const Info = {
  RAW: 0x20,
  /** Of a device: not at its end. Of a file: not written yet. */
  FRESH: 0x40,
  DEVICE: 0x80,
  /** Only in the SFT, where C libraries set it for close-on-exec. */
  NOT_INHERITED: 0x1000,
} as const;

const [errorClass, action] = Errors.accessDenied.details, UNKNOWN_LOCUS = 1;
/** "Access denied" where the call itself is at fault, and not the disk. */
export const NOT_ALLOWED = new DosError(Errors.accessDenied.code, "access denied", [
  errorClass,
  action,
  UNKNOWN_LOCUS,
]);

const oneByte = new Uint8Array(1);

/** What an entry of the system file table stands for on the host's side. Methods throw `DosError`. */
export abstract class OpenFile {
  constructor(readonly entry: SftView) {}

  abstract read(into: Uint8Array): number;
  /** The count is short when there is no room. */
  abstract write(data: Uint8Array): number;

  /** As a `read` of one byte; -1 at the end. */
  readByte(): number {
    return this.read(oneByte) === 1 ? oneByte[0] : -1;
  }

  writeByte(byte: number): number {
    oneByte[0] = byte;
    return this.write(oneByte);
  }

  /** The next byte for the character calls, which know no lines; -1 at the end. */
  readKey(): number {
    return this.readByte();
  }

  /** What `readKey` would return, or undefined if it would wait. */
  peekKey(): number | undefined {
    return -1;
  }

  discardInput(): void {}

  /** Bytes that the next reads are sure to get, not consumed yet. `skip` consumes some of them. */
  readAhead(): Uint8Array | undefined {
    return undefined;
  }

  skip(_count: number): void {}

  /** Whether single bytes may be held back for a moment, and then written together. */
  get takesBatches(): boolean {
    return false;
  }

  /** Writes such bytes. The program was told that they were written, so a failure ends the request. */
  writeBatch(data: Uint8Array): void {
    for (const byte of data) this.writeByte(byte);
  }

  /** `whence` is as for `lseek`. Returns the new position. */
  seek(offset: number, whence: number): number {
    const { entry } = this;
    if (!(entry.info & Info.DEVICE)) return 0;
    // DOS keeps a position for a device too, which has no effect.
    return entry.position = (offset + (whence === Whence.CURRENT ? entry.position : 0)) >>> 0;
  }

  /** A write of no bytes. */
  truncate(): void {}

  commit(): void {}

  close(): void {}

  /** Of a file that the shell has opened: why a write to it has failed, if one has. */
  get errorForShell(): DosError | undefined {
    return undefined;
  }

  /** The descriptor that a host program gets for this file; undefined gives it /dev/null. */
  lend(_handle: number): number | undefined {
    return undefined;
  }

  /** The host program has ended. */
  takeBack(): void {}
}
