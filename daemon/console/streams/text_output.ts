import { encodeHost } from "../../host/text.ts";
import type { CodePage } from "../codepage.ts";

const CR = 0x0d, LF = 0x0a, END_OF_FILE = 0x1a;

/** DOS text as host text: the code page to UTF-8, CR LF to LF, and no end-of-file marks. */
export class TextEncoding {
  #heldReturn = false;
  readonly #sequences: Uint8Array[] = [];

  constructor(readonly page: CodePage, readonly emit: (byte: number) => void) {}

  put(byte: number): void {
    if (byte === LF) this.#heldReturn = false;
    else this.end();
    if (byte === CR) this.#heldReturn = true;
    else if (byte >= 0x80) {
      for (const part of this.#sequences[byte - 0x80] ??= encodeHost(this.page.characters[byte])) {
        this.emit(part);
      }
    } else if (byte !== END_OF_FILE) this.emit(byte);
  }

  /** Lets out a CR that no LF has followed. */
  end(): void {
    if (!this.#heldReturn) return;
    this.#heldReturn = false;
    this.emit(CR);
  }
}
