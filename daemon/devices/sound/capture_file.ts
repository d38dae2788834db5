import { closeDescriptor } from "../../host/descriptors.ts";
import { ABSOLUTE, Open, openAt, statusAt, writeFileAt } from "../../host/files.ts";
import { describeErrno } from "../../host/libc.ts";
import type { Vdm } from "../../vdd/vdd.ts";

const BUFFER_BYTES = 0x10000;

/** A file of sound or music that is written as the program runs, and gets its true header at the end. */
export class CaptureFile {
  /** The bytes after the header. */
  length = 0;
  readonly #vdm: Vdm;
  readonly #path: string;
  readonly #header: (length: number) => Uint8Array;
  readonly #fd: number;
  #position = 0;
  #pending: Uint8Array[] = [];
  #written = 0;
  /** The first negative errno. */
  #error = 0;

  constructor(vdm: Vdm, path: string, header: (length: number) => Uint8Array) {
    this.#vdm = vdm;
    this.#path = path;
    this.#header = header;
    // Writing to a pipe could block out of the time-out's reach, and the header needs a seek.
    if (isSpecialFile(path)) vdm.fail(`cannot write ${path}: it is not a regular file`);
    this.#fd = openAt(ABSOLUTE, path, Open.WRITE | Open.CREATE | Open.TRUNCATE, 0o666);
    if (this.#fd < 0) vdm.fail(this.#describe(this.#fd));
    this.#pending.push(header(0));
  }

  /** Keeps `bytes`, which must not change afterwards. */
  append(bytes: Uint8Array): void {
    this.#pending.push(bytes);
    this.length += bytes.length;
    if (this.length - this.#written >= BUFFER_BYTES) this.#flush();
  }

  close(): void {
    this.#flush();
    this.#position = 0;
    this.#pending.push(this.#header(this.length));
    this.#flush();
    const closed = closeDescriptor(this.#fd);
    this.#error ||= closed;
    if (this.#error) this.#vdm.fail(this.#describe(this.#error));
  }

  #flush(): void {
    for (let bytes of this.#pending) {
      while (bytes.length > 0 && !this.#error) {
        const count = writeFileAt(this.#fd, bytes, this.#position);
        if (count < 0) this.#error = count;
        else {
          this.#position += count;
          bytes = bytes.subarray(count);
        }
      }
    }
    this.#pending = [];
    this.#written = this.length;
  }

  #describe(errno: number): string {
    return `cannot write ${this.#path}: ${describeErrno(errno)}`;
  }
}

function isSpecialFile(path: string): boolean {
  const status = statusAt(ABSOLUTE, path);
  return path !== "/dev/null" && typeof status !== "number" && status.kind !== "file";
}
