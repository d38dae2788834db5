/** A host file's text as DOS is shown it. */
import { hex } from "../../../common/hex.ts";
import type { CodePage } from "../../../console/codepage.ts";
import { byteString, stringBytes } from "./byte_strings.ts";

/** What DOS sees for a character that the code page lacks. */
export const STAND_IN = "?";
/** What a code page has for a byte that it leaves undefined. */
export const UNDEFINED_CHARACTER = "\ufffd";
export const BYTE_ORDER_MARK = "\ufeff";
export const END_MARK = "\x1a";
export const NOT_ASCII = /[^\0-\x7f]/gu;
// deno-lint-ignore no-control-regex
const NOT_IN_TEXT = /[\0-\x06\x0e-\x19\x1c-\x1f]/;

const UTF8_OR_BYTE =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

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
  /** What the user must be told when a program reads it; each starts with a line number. */
  readonly warnings: readonly string[];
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

/** A file that is not UTF-8: all of it is in the code page, or, if they are the fewer, only its stray bytes. */
function guessText(stored: string, page: CodePage): { text: string; warning: string } {
  let balance = 0, first = -1;
  const mixed = stored.replace(UTF8_OR_BYTE, (piece, at: number) => {
    const character = piece.length > 1 ? tryDecode("utf-8", stringBytes(piece)) : undefined;
    balance += character === undefined ? -1 : 1;
    if (character === undefined && first < 0) first = at;
    return character ?? page.toUnicode(piece);
  });
  const warning =
    `${lineNumberAt(stored, first)}: byte ${hex(stored.charCodeAt(first), 2)}h is not UTF-8, so ` +
    `${balance > 0 ? "it" : "the file"} is taken to be in code page ${page.number}; ` +
    "if it is not, convert the file with iconv";
  return { text: balance > 0 ? mixed : page.toUnicode(stored), warning };
}

/** Undefined for a file that is not text: one with a NUL byte. */
export function decodeText(bytes: Uint8Array, page: CodePage): HostText | undefined {
  const stored = byteString(bytes), wide = decodeUtf16(bytes);
  if (wide === undefined && withoutEndMark(stored).includes("\0")) return undefined;
  const known = wide ?? tryDecode("utf-8", bytes);
  const guess = known === undefined ? guessText(stored, page) : undefined, decoded = known ?? guess!.text;
  const hasByteOrderMark = decoded[0] === BYTE_ORDER_MARK;
  const unicode = withDosLineEnds(hasByteOrderMark ? decoded.slice(1) : decoded);
  const composed = unicode.normalize();
  let lack: string | undefined;
  const dos = composed.replace(NOT_ASCII, (character, at: number) => {
    if (!hasNoByte(page, character)) return String.fromCharCode(page.byteOf(character)!);
    lack ??= `${lineNumberAt(composed, at)}: code page ${page.number} has no ` +
      `${describeCharacter(character)}, so the program reads "${STAND_IN}"; try --codepage`;
    return STAND_IN;
  });
  const encoding = guess ? "code page" : wide === undefined ? "utf-8" : "utf-16";
  const isExact = !lack && composed === unicode;
  const warnings = [guess?.warning, lack].filter((warning) => warning !== undefined);
  return { stored, encoding, hasByteOrderMark, unicode, dos, isExact, warnings };
}
