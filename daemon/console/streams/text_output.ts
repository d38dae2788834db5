import { hex } from "../../common/hex.ts";
import type { CodePage } from "../codepage.ts";
import { UTF_8 } from "../locale.ts";

const CR = 0x0d, LF = 0x0a, END_OF_FILE = 0x1a;

/** DOS text as host text: the code page to the locale's characters, CR LF to LF, and no end-of-file marks. */
export class TextEncoding {
  #heldReturn = false;
  #warned = false;
  readonly #sequences: Uint8Array[] = [];

  constructor(
    readonly page: CodePage,
    readonly emit: (byte: number) => void,
    readonly charset = UTF_8,
    readonly warn?: (message: string) => void,
  ) {}

  put(byte: number): void {
    if (byte === LF) this.#heldReturn = false;
    else this.end();
    if (byte === CR) this.#heldReturn = true;
    else if (byte >= 0x80) {
      for (const part of this.#sequences[byte - 0x80] ??= this.#encode(this.page.characters[byte])) {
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

  #encode(character: string): Uint8Array {
    return this.charset.encode(character, () => {
      const code = hex(character.charCodeAt(0), 4);
      if (!this.#warned) this.warn?.(`the locale's ${this.charset.name} has no U+${code}, so "?" is written`);
      this.#warned = true;
    });
  }
}
