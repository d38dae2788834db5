import { encodeHost } from "../../host/text.ts";
import { CallerStream, type StreamOwner } from "./caller_stream.ts";
import { PathFilter } from "./path_filter.ts";

/** Standard output or error under `--host-paths`. A path goes out as the host's own bytes, even under `--text`. */
export class HostPathStream extends CallerStream {
  readonly #filter: PathFilter;

  constructor(owner: StreamOwner, index: 1 | 2) {
    super(owner, index);
    this.#filter = new PathFilter({
      hostPath: (text) => owner.machine.service("hostPaths").forOutput(text),
      writeText: (bytes) => bytes.forEach((byte) => super.writeUntapped(byte)),
      writePath: (path) => {
        super.endOutput();
        for (const byte of encodeHost(path)) owner.queue.putByte(this, byte);
        return true;
      },
    });
  }

  override write(data: Uint8Array): number {
    if (this.kind === "closed") return super.write(data);
    if (this.tap) data.forEach((byte) => this.tap?.(byte));
    this.#filter.write(data);
    return data.length;
  }

  override writeUntapped(byte: number): void {
    this.#filter.write(Uint8Array.of(byte));
  }

  override seek(offset: number, whence: number): number {
    this.releaseWord();
    return super.seek(offset, whence);
  }

  override endOutput(): void {
    this.releaseWord();
    super.endOutput();
  }

  releaseWord(): void {
    this.#filter.flush();
  }
}
