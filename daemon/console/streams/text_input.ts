import { decodeHost } from "../../host/text.ts";
import { hex } from "../../common/hex.ts";
import type { CodePage } from "../codepage.ts";
import { UTF_8 } from "../locale.ts";
import type { InputBuffer } from "./input_buffer.ts";
import type { Source } from "./sources.ts";

const LF = 0x0a;
const LOOKALIKES: Record<string, string> = {
  "‘": "'",
  "’": "'",
  "“": '"',
  "”": '"',
  "„": '"',
  "–": "-",
  "—": "-",
  "−": "-",
  "…": "...",
  "\u202f": " ",
  "\u200b": "",
  "\ufeff": "",
};

/** UTF-16 is known by its byte-order mark, or else by the zero halves of two Latin letters. */
function utf16Label(start: Uint8Array): string | undefined {
  const [a, b, c, d] = start;
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return "utf-16be";
}

/** How many bytes at the end are the start of a UTF-8 character that is not complete. */
function incompleteUtf8(bytes: Uint8Array): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < (byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4) ? back : 0;
  }
  return 0;
}

/** Host text as DOS text: the locale's characters or UTF-16 to the code page, and any line end to CR LF. */
export class TextSource implements Source {
  /** For text that is not in UTF-8. */
  #decodeOther?: (bytes: Uint8Array) => string;
  #isUtf16 = false;
  #started = false;
  /** Bytes that cannot be decoded until more have come. */
  #held: Uint8Array = new Uint8Array(0);
  #afterReturn = false;
  #converted = "";
  #warned = false;

  constructor(
    readonly raw: InputBuffer,
    readonly page: CodePage,
    readonly warn: (message: string) => void,
    charset = UTF_8,
  ) {
    if (charset !== UTF_8) this.#decodeOther = charset.newDecoder();
  }

  isReady(): boolean {
    return this.#converted !== "" || this.raw.isReady();
  }

  /** A line at a time, so that the lines a program never asks for stay with the host. */
  readAhead(into: Uint8Array): number {
    return this.#deliver(into, true);
  }

  read(into: Uint8Array): number {
    return this.#deliver(into, false);
  }

  giveBack(): number {
    this.raw.giveBack();
    return 0;
  }

  #deliver(into: Uint8Array, oneLine: boolean): number {
    while (this.#converted === "") {
      let bytes = this.raw.available();
      if (bytes.length === 0 && this.#held.length === 0) return this.raw.error;
      if (oneLine && this.#started && !this.#isUtf16) {
        bytes = bytes.subarray(0, bytes.indexOf(LF) + 1 || undefined);
      } else if (!this.#started) bytes = bytes.subarray(0, bytes.indexOf(LF, 3) + 1 || undefined);
      this.raw.moveBy(bytes.length);
      this.#converted = this.#toDos(this.#decode(bytes));
    }
    const text = this.#converted, count = Math.min(into.length, text.length);
    for (let i = 0; i < count; i++) into[i] = text.charCodeAt(i);
    this.#converted = text.slice(count);
    return count;
  }

  #decode(fresh: Uint8Array): string {
    const bytes = this.#held.length ? Uint8Array.from([...this.#held, ...fresh]) : fresh;
    const more = fresh.length > 0;
    let held = more ? incompleteUtf8(bytes) : 0;
    if (!this.#started) {
      const label = utf16Label(bytes);
      if (label) {
        const decoder = new TextDecoder(label);
        this.#decodeOther = (bytes) => decoder.decode(bytes, { stream: true });
        this.#isUtf16 = true;
      }
      this.#started = held < bytes.length || label !== undefined;
    }
    if (this.#decodeOther) held = 0;
    this.#held = bytes.slice(bytes.length - held);
    return this.#decodeOther?.(bytes) ?? decodeHost(bytes.subarray(0, bytes.length - held));
  }

  #toDos(text: string): string {
    if (text === "") return text;
    const rest = this.#afterReturn && text[0] === "\n" ? text.slice(1) : text;
    this.#afterReturn = text.endsWith("\r");
    return rest.normalize().replace(/\r\n?|\n/g, "\r\n").replace(/[^\0-\x7f]/gu, (c) => this.#toByte(c));
  }

  #toByte(character: string): string {
    const code = character.codePointAt(0)!;
    if (code >= 0xdc80 && code <= 0xdcff) {
      const assumption = `byte ${hex(code & 0xff, 2)}h is taken to be in code page ${this.page.number}`;
      this.#warnOnce(`standard input is not UTF-8, so ${assumption}; if it is not, convert it with iconv`);
      return String.fromCharCode(code & 0xff);
    }
    const byte = this.page.byteOf(character);
    if (byte !== undefined) return String.fromCharCode(byte);
    if (character in LOOKALIKES) return LOOKALIKES[character];
    this.#warnOnce(
      `code page ${this.page.number} has no U+${hex(code, 4)}, so the program reads "?"; try --codepage`,
    );
    return "?";
  }

  #warnOnce(message: string): void {
    if (!this.#warned) this.warn(message);
    this.#warned = true;
  }
}
