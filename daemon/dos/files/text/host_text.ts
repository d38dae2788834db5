/** A host file's text as DOS is shown it. */
import { hex } from "../../../common/hex.ts";
import type { CodePage } from "../../../console/codepage.ts";
import { byteString } from "./byte_strings.ts";

/** What DOS sees for a character that the code page lacks. */
export const STAND_IN = "?";
/** What a code page has for a byte that it leaves undefined. */
export const UNDEFINED_CHARACTER = "\ufffd";
export const BYTE_ORDER_MARK = "\ufeff";
export const END_MARK = "\x1a";
export const NOT_ASCII = /[^\0-\x7f]/gu;
// deno-lint-ignore no-control-regex
const NOT_IN_TEXT = /[\0-\x06\x0e-\x19\x1c-\x1f]/;

export interface HostText {
  /** The file, as a string of bytes. */
  readonly stored: string;
  readonly encoding: "utf-8" | "utf-16" | "code page";
  readonly hasByteOrderMark: boolean;
  /** With CR LF line ends, and without the byte-order mark. */
  readonly unicode: string;
  /** The same lines as a DOS string. */
  readonly dos: string;
  /** Whether `dos` alone would give `unicode` again. */
  readonly isExact: boolean;
  /** What the user must be told when a program reads it. */
  readonly warning?: string;
}

export function describeCharacter(character: string): string {
  const code = `U+${hex(character.codePointAt(0)!, 4)}`;
  return /[\p{C}\p{Z}\p{M}]/u.test(character) ? code : `${character} (${code})`;
}

export function lineNumberAt(text: string, index: number): number {
  return text.slice(0, index).split("\n").length;
}

export function hasNoByte(page: CodePage, character: string): boolean {
  return character === UNDEFINED_CHARACTER || page.byteOf(character) === undefined;
}

/** Drops a final Ctrl-Z, and what fills the last record after it. */
export function withoutEndMark(text: string): string {
  let end = text.length;
  for (let at = end - 1; text[at] === END_MARK || text[at] === "\0"; at--) {
    if (text[at] === END_MARK) end = at;
  }
  return text.slice(0, end);
}

export function tryDecode(label: string, bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder(label, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** UTF-16 is known by its byte-order mark, or else by the zero half of its first character. */
function decodeUtf16(bytes: Uint8Array): string | undefined {
  const [first, second] = bytes;
  const isLittle = (first === 0xff && second === 0xfe) || second === 0;
  const isBig = (first === 0xfe && second === 0xff) || first === 0;
  const text = isLittle || isBig ? tryDecode(isLittle ? "utf-16le" : "utf-16be", bytes) : undefined;
  if (text === undefined || NOT_IN_TEXT.test(text)) return undefined;
  return text[0] === BYTE_ORDER_MARK || text.replace(NOT_ASCII, "").length * 2 > text.length
    ? text
    : undefined;
}

/** A lone CR ends a line only in a file that has no other line ends. */
function withDosLineEnds(text: string): string {
  return text.replace(text.includes("\n") ? /\r?\n/g : /\r/g, "\r\n");
}

function fromCodePage(stored: string, page: CodePage): HostText {
  const dos = withDosLineEnds(stored), at = dos.search(NOT_ASCII);
  const warning = `${lineNumberAt(dos, at)}: byte ${hex(dos.charCodeAt(at), 2)}h is not UTF-8, so the file ` +
    `is taken to be in code page ${page.number}; if it is not, convert it with iconv`;
  const unicode = page.toUnicode(dos);
  return { stored, encoding: "code page", hasByteOrderMark: false, unicode, dos, isExact: true, warning };
}

/** Undefined for a file that is not text: one with a NUL byte. */
export function decodeText(bytes: Uint8Array, page: CodePage): HostText | undefined {
  const stored = byteString(bytes), wide = decodeUtf16(bytes);
  if (wide === undefined && withoutEndMark(stored).includes("\0")) return undefined;
  const decoded = wide ?? tryDecode("utf-8", bytes);
  if (decoded === undefined) return fromCodePage(stored, page);

  const hasByteOrderMark = decoded[0] === BYTE_ORDER_MARK;
  const unicode = withDosLineEnds(hasByteOrderMark ? decoded.slice(1) : decoded);
  const composed = unicode.normalize();
  let warning: string | undefined;
  const dos = composed.replace(NOT_ASCII, (character, at: number) => {
    if (!hasNoByte(page, character)) return String.fromCharCode(page.byteOf(character)!);
    warning ??= `${lineNumberAt(composed, at)}: code page ${page.number} has no ` +
      `${describeCharacter(character)}, so the program reads "${STAND_IN}"; try --codepage`;
    return STAND_IN;
  });
  const encoding = wide === undefined ? "utf-8" : "utf-16", isExact = !warning && composed === unicode;
  return { stored, encoding, hasByteOrderMark, unicode, dos, isExact, warning };
}
