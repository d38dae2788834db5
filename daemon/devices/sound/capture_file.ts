import type { Vdm } from "../../vdd/vdd.ts";

const BUFFER_BYTES = 0x10000;

/** A file of sound or music that is written as the program runs, and gets its true header at the end. */
export class CaptureFile {
  /** The bytes after the header. */
  length = 0;
  readonly #vdm: Vdm;
  readonly #path: string;
  readonly #header: (length: number) => Uint8Array;
  readonly #file: Deno.FsFile;
  #pending: Uint8Array[] = [];
  #written = 0;
  #failed = false;

  constructor(vdm: Vdm, path: string, header: (length: number) => Uint8Array) {
    this.#vdm = vdm;
    this.#path = path;
    this.#header = header;
    try {
      // Writing to a pipe could block out of the time-out's reach, and the header needs a seek.
      if (isSpecialFile(path)) throw new Error("it is not a regular file");
      this.#file = Deno.openSync(path, { write: true, create: true, truncate: true });
    } catch (error) {
      vdm.fail(this.#describe(error));
    }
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
    this.#file.seekSync(0, Deno.SeekMode.Start);
    this.#pending.push(this.#header(this.length));
    this.#flush();
    this.#file.close();
  }

  #flush(): void {
    try {
      for (const bytes of this.#failed ? [] : this.#pending) {
        for (let done = 0; done < bytes.length;) done += this.#file.writeSync(bytes.subarray(done));
      }
    } catch (error) {
      this.#failed = true;
      this.#vdm.warn(this.#describe(error));
    }
    this.#pending = [];
    this.#written = this.length;
  }

  #describe(error: unknown): string {
    return `cannot write ${this.#path}: ${(error as Error).message.replace(/ \(os error.*/, "")}`;
  }
}

function isSpecialFile(path: string): boolean {
  try {
    return path !== "/dev/null" && !Deno.statSync(path).isFile;
  } catch {
    return false;
  }
}
