/** From the text of a batch file, in whatever encoding it was saved, to the code page. */
import { bytesOf } from "../common/bytes_of.ts";
import type { CodePage } from "../console/codepage.ts";

export type Encoding = "unmarked" | "utf-8" | "utf-16le" | "utf-16be";

export interface DecodedLine {
  /** In the code page. */
  text: string;
  /** Why the text may not be what its author meant. */
  doubt?: string;
}

/** Stands for a character that the code page lacks. Not "?", which would turn a name into a pattern. */
const REPLACEMENT = "_";
/** What TextDecoder makes of bytes that are not UTF-8. */
const UNDECODABLE = "\ufffd";
/** Windows-1252's small letters, but for those whose bytes are signs that DOS texts put beside a word. */
const WINDOWS_LETTER = String.raw`[\xe0\xe2\xe4\xe5\xe7-\xe9\xeb-\xef\xf2-\xf6\xfc]`;
const WINDOWS_LETTER_IN_WORD = new RegExp(`(?<=[A-Za-z])${WINDOWS_LETTER}|${WINDOWS_LETTER}(?=[a-z]{2})`);
/** Three or more of the usual characters of GBK, or of Korea's code. */
const DOUBLE_BYTE_WORD = /(?:[\xb0-\xd7][\xa1-\xfe]){3,}/g;
/** Three kana in Shift JIS. */
const KANA = /(?:\x82[\x9f-\xf1]|\x83[\x40-\x96]){3}/;
/** A Russian word in Windows-1251, with no letter three times in a row, as a rule drawn with signs has. */
const CYRILLIC_WORD = /(?<![\x80-\xff])[\xc0-\xff](?:([\xe0-\xff])(?!\1\1)){3,}(?![\x80-\xff])/;

export function detectEncoding(head: string): [encoding: Encoding, start: number] {
  if (head.startsWith("\xef\xbb\xbf")) return ["utf-8", 3];
  if (head.startsWith("\xff\xfe")) return ["utf-16le", 2];
  if (head.startsWith("\xfe\xff")) return ["utf-16be", 2];
  if (/^[^\0]\0[^\0]\0/.test(head)) return ["utf-16le", 0];
  return [/^\0[^\0]\0[^\0]/.test(head) ? "utf-16be" : "unmarked", 0];
}

function decodeUtf8(bytes: string): string {
  return new TextDecoder().decode(bytesOf(bytes));
}

export function isUtf8(bytes: string): boolean {
  return !decodeUtf8(bytes).includes(UNDECODABLE);
}

/** Whether most of the bytes above 7Fh make Latin letters in UTF-8, though not all are valid. */
function isDamagedUtf8(bytes: string): boolean {
  const unicode = decodeUtf8(bytes);
  return (unicode.match(/[à-ÿ]/g)?.length ?? 0) >= unicode.split(UNDECODABLE).length - 1;
}

/** Frames have the same bytes as Chinese, but they repeat, and have no letters or signs among them. */
function looksDoubleByte(bytes: string): boolean {
  return KANA.test(bytes) ||
    (bytes.match(DOUBLE_BYTE_WORD) ?? []).some((word) =>
      new Set(word.replace(/(.)./g, "$1")).size >= 3 && /[\xa1-\xaf\xe0-\xf7]/.test(word) &&
      !/\xc4\xc4|\xcd\xcd/.test(word)
    );
}

function isOfOneScript(word: string): boolean {
  return /^(\p{sc=Latin}+|\p{sc=Greek}+|\p{sc=Cyrillic}+|\p{sc=Arabic}+)$/v.test(word);
}

function doubtAboutBytes(bytes: string, page: CodePage): string | undefined {
  const taken = `so it is read as code page ${page.number}`;
  if (isDamagedUtf8(bytes)) return `a line is only partly UTF-8, ${taken}`;
  if (looksDoubleByte(bytes)) {
    return `it looks like Chinese, Japanese or Korean text, for which there is no --codepage, ${taken}`;
  }
  const word = CYRILLIC_WORD.exec(bytes)?.[0];
  if (word !== undefined && !isOfOneScript(page.toUnicode(word))) {
    return `it looks like Cyrillic text but has no mark, ${taken}; use --codepage 866, ` +
      "and if it is in Windows-1251, save it as UTF-8";
  }
  const letter = WINDOWS_LETTER_IN_WORD.exec(bytes)?.[0];
  if (letter === undefined || /[\p{sc=Latin}&&\p{Ll}]|\p{sc=Cyrillic}/v.test(page.toUnicode(letter))) return;
  return `it looks like Windows-1252 but has no mark, ${taken}: "${letter}" becomes ` +
    `"${page.toUnicode(letter)}"; save it as UTF-8`;
}

/**
 * Converts a line that is not plain ASCII. Two box characters can be valid UTF-8 by chance, so an unmarked
 * line that would lose a character is converted only if `fileIsUtf8`.
 */
export function decodeLine(
  units: string,
  encoding: Encoding,
  page: CodePage,
  fileIsUtf8: () => boolean,
): DecodedLine {
  if (encoding === "unmarked" && !isUtf8(units)) return { text: units, doubt: doubtAboutBytes(units, page) };
  const unicode = (encoding.startsWith("utf-16") ? units : decodeUtf8(units)).normalize();
  const lost = [...unicode].find((character) => page.byteOf(character) === undefined);
  const text = page.fromUnicode(unicode, REPLACEMENT);
  if (lost === undefined) return { text };
  if (encoding === "unmarked" && !fileIsUtf8()) return { text: units };
  const doubt = `code page ${page.number} has no "${lost}", so it became "${REPLACEMENT}"; ` +
    "choose another with --codepage";
  return { text, doubt };
}
