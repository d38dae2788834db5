import { setAppending } from "../../../host/appending.ts";
import { seekFile } from "../../../host/files.ts";
import { Whence } from "../../../host/stream_descriptors.ts";
import type { Contents } from "../contents.ts";
import { canWrite, OpenFlag } from "../open_mode.ts";
import type { TextImage } from "./text_image.ts";

/** One open file's way to a text image. */
export class TextContents implements Contents {
  #lent = { position: 0, hostPosition: 0 };

  constructor(
    readonly image: TextImage,
    private readonly fd: number,
    private readonly mode: number,
    readonly close: () => void,
  ) {}

  read(into: Uint8Array, position: number): number {
    return this.image.read(into, position);
  }

  write(data: Uint8Array, position: number): number {
    return this.image.write(data, position);
  }

  resize(size: number): number {
    return this.image.resize(size);
  }

  size(): number {
    return this.image.length;
  }

  refresh(): void {
    this.image.refresh(this.fd);
  }

  store(): number {
    return canWrite(this.mode) ? this.image.store(this.fd, this.#appends) : 0;
  }

  /** A host program gets the host's form. */
  lend(position: number): void {
    this.#lent = { position, hostPosition: this.image.hostPosition(position) };
    seekFile(this.fd, this.#lent.hostPosition, Whence.SET);
    setAppending(this.fd, this.#appends);
  }

  takeBack(): number {
    setAppending(this.fd, false);
    this.refresh();
    const hasMoved = seekFile(this.fd, 0, Whence.CURRENT) !== this.#lent.hostPosition;
    return hasMoved ? this.image.length : this.#lent.position;
  }

  get #appends(): boolean {
    return (this.mode & OpenFlag.APPEND) !== 0;
  }
}
