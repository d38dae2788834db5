/** One command's conversions, with what it remembers of the files that it has read. */
import { hex } from "../../../common/hex.ts";
import type { CodePage } from "../../../console/codepage.ts";
import { byteString, stringBytes } from "./byte_strings.ts";
import {
  BYTE_ORDER_MARK,
  describeCharacter,
  type HostText,
  lineNumberAt,
  STAND_IN,
  tryDecode,
  UNDEFINED_CHARACTER,
  withoutEndMark,
} from "./host_text.ts";
import { restore } from "./restoring.ts";

/** In characters. The files that were read longest ago are forgotten first. */
const MEMORY_LIMIT = 32 << 20;

export interface Encoded {
  /** For the host, as a string of bytes. */
  readonly stored: string;
  readonly isBinary?: boolean;
  /** The line at which a character is lost, and how. */
  readonly loss?: string;
}

/** A program has copied or unpacked a host file that was not converted on its way in. */
function isHostText(dos: string): boolean {
  return dos.includes("\n") && !dos.includes("\r") && tryDecode("utf-8", stringBytes(dos)) !== undefined;
}

export class Conversions {
  /** By host path, in the order of reading. */
  readonly #read = new Map<string, HostText>();
  #size = 0;

  constructor(private readonly page: CodePage) {}

  remember(path: string, text: HostText): void {
    this.#forget(path);
    for (const oldest of this.#read.keys()) {
      if (this.#size + text.dos.length <= MEMORY_LIMIT) break;
      this.#forget(oldest);
    }
    this.#read.set(path, text);
    this.#size += text.dos.length;
  }

  /** What to store at `path` for a DOS text; `old` is what the file has held. */
  encode(dos: string, path: string, old?: HostText): Encoded {
    const text = withoutEndMark(dos), read = this.#read.get(path), original = read ?? old;
    if (text.includes("\0")) return { stored: dos, isBinary: true };
    const sources = [...!read && old ? [old] : [], ...this.#read.values()];
    const copied = sources.findLast((source) => withoutEndMark(source.dos) === text);
    if (copied && copied === original) return { stored: copied.stored };
    if (isHostText(text)) return { stored: text };

    const { unicode, loss } = copied
      ? { unicode: withoutEndMark(copied.unicode), loss: undefined }
      : restore(text, this.page, sources, read);
    const mark = original?.hasByteOrderMark && original.encoding === "utf-8" && text ? BYTE_ORDER_MARK : "";
    return {
      stored: byteString(new TextEncoder().encode(mark + unicode.replaceAll("\r\n", "\n"))),
      loss: loss
        ? `${loss.line}: a "${STAND_IN}" may stand for ${
          describeCharacter(loss.character)
        }, which the file ` +
          `had and code page ${this.page.number} lacks; put it back by hand`
        : this.#undefinedByteIn(text),
    };
  }

  #undefinedByteIn(dos: string): string | undefined {
    const at = this.page.toUnicode(dos).indexOf(UNDEFINED_CHARACTER);
    if (at < 0) return undefined;
    return `${lineNumberAt(dos, at)}: byte ${hex(dos.charCodeAt(at), 2)}h is no character in code page ` +
      `${this.page.number}, and was stored as U+FFFD`;
  }

  #forget(path: string): void {
    this.#size -= this.#read.get(path)?.dos.length ?? 0;
    this.#read.delete(path);
  }
}
