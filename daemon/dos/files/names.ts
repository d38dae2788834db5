/** The rules for single file names. Names here are Unicode unless they are called DOS strings. */
import type { CodePage } from "../../console/codepage.ts";

const ASCII = /^[\0-\x7f]*$/;
const SHORT_NAME = /^[^\0- "*+,./:;<=>?[\\\]|\x7f]{1,8}(\.[^\0- "*+,./:;<=>?[\\\]|\x7f]{1,3})?$/;
const BAD_IN_LONG_NAME = /[\p{Cc}"*/:<>?\\|]|[ .]$/u;
const RESERVED = /^(CON|AUX|PRN|NUL|CLOCK\$|COM[1-4]|LPT[1-3])(\.|$)/i;
const ALIAS_STEM = /^(?:[^.~]{0,4}~[0-9A-Z]{3}|[^.~]?~[0-9A-Z]{6})(?:\.[^.]*)?$/i;
const NOT_IN_ALIAS = /[^A-Z0-9_$!#&@'(){}-]/g;

/** With accents composed, as code pages have them. macOS and some archives store them apart. */
export function composed(name: string): string {
  return ASCII.test(name) ? name : name.normalize("NFC");
}

/** Composed upper case with a letter for each letter: the key by which names are compared. */
export function fold(spelled: string): string {
  if (ASCII.test(spelled)) return spelled.toUpperCase();
  const name = spelled.normalize("NFC"), upper = name.toUpperCase();
  if (upper.length === name.length) return upper;
  return name.replace(/./gsu, (one) => one.toUpperCase().length === one.length ? one.toUpperCase() : one);
}

/** A name as a DOS string in capitals, as far as the code page has them. */
export function toDosUpper(name: string, page: CodePage): string {
  if (ASCII.test(name)) return name.toUpperCase();
  return [...composed(name)].map((one) =>
    String.fromCharCode(page.byteOf(fold(one)) ?? page.byteOf(one) ?? 0x5f)
  ).join(
    "",
  );
}

/** A DOS string in capitals. */
export function dosUpper(text: string, page: CodePage): string {
  return toDosUpper(page.toUnicode(text), page);
}

function isInCodePage(name: string, page: CodePage): boolean {
  return ASCII.test(name) || [...composed(name)].every((one) => page.byteOf(one) !== undefined);
}

/** Whether a host name needs no alias, apart from a twin in another case. */
export function isShortName(name: string, page: CodePage): boolean {
  return SHORT_NAME.test(composed(name)) && !RESERVED.test(name) && isInCodePage(name, page);
}

/** Whether the long file name calls can use a host name as it is. */
export function isLongName(name: string, page: CodePage): boolean {
  return name.length <= 255 && !BAD_IN_LONG_NAME.test(name) && !RESERVED.test(name) &&
    isInCodePage(name, page);
}

export function hasWildcards(name: string): boolean {
  return name.includes("*") || name.includes("?");
}

/** Whether DOS's old calls refuse a name or pattern of any length. */
export function isMalformed(name: string): boolean {
  return /^[ .]|\..*\.|[\p{Cc}"+,:;<=>[\]|]/u.test(name);
}

/** All but the last extension. A dot at the start begins none. */
export function stemOf(name: string): string {
  const dot = name.lastIndexOf(".");
  return dot > 0 ? name.slice(0, dot) : name;
}

/** With its dot, or "". */
export function extensionOf(name: string): string {
  return name.slice(stemOf(name).length);
}

/** Cuts a name to 8.3, as the old calls do. */
export function truncated(name: string): string {
  const dot = name.indexOf(".");
  if (dot < 0) return name.slice(0, 8).trimEnd();
  const extension = name.includes(".", dot + 1)
    ? name.slice(dot + 1)
    : name.slice(dot + 1, dot + 4).trimEnd();
  return name.slice(0, Math.min(dot, 8)).trimEnd() + (extension && "." + extension);
}

/** FNV-1a, mixed once more. */
export function hashOf(name: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ name.charCodeAt(i), 0x01000193);
  return Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) >>> 0;
}

function aliasLetters(text: string): string {
  return text.toUpperCase().replace(/[ .]/g, "").replace(NOT_IN_ALIAS, "_");
}

/** What comes before the tilde of an alias. */
export function aliasPrefix(name: string, hashLength: number): string {
  return aliasLetters(stemOf(name)).slice(0, 7 - hashLength);
}

/**
 * An 8.3 alias that depends on the name alone, so that it is the same in every run, whatever else is in
 * the directory: four letters and three of a hash, or where those collide, one and six. Users store
 * aliases, so the result must never change.
 */
export function alias(name: string, hashLength: 3 | 6 = 3): string {
  const digits = hashOf(name).toString(36).padStart(6, "0");
  const extension = aliasLetters(extensionOf(name)).slice(0, 3);
  return `${aliasPrefix(name, hashLength)}~${digits.slice(-hashLength).toUpperCase()}${
    extension && "." + extension
  }`;
}

/** Whether a name's stem could be an alias's. */
export function hasAliasStem(name: string): boolean {
  return name.includes("~") && ALIAS_STEM.test(name);
}

function padField(text: string, width: number): string {
  const star = text.indexOf("*");
  return (star < 0 ? text.padEnd(width) : text.slice(0, star).padEnd(width, "?")).slice(0, width);
}

/** The eleven characters of a directory entry or FCB, with `*` spelled out as question marks. */
export function toFcbName(name: string): string {
  if (name === "." || name === "..") return name.padEnd(11);
  const dot = name.indexOf(".");
  if (dot < 0) return padField(name, 8) + "   ";
  return padField(name.slice(0, dot), 8) + padField(name.slice(dot + 1), 3);
}

export function fromFcbName(name: string): string {
  const trim = (text: string) => text.replace(/[ \0]+$/, "");
  const extension = trim(name.slice(8));
  return trim(name.slice(0, 8)) + (extension && "." + extension);
}

export function matchesFcbPattern(pattern: string, name: string): boolean {
  for (let i = 0; i < 11; i++) if (pattern[i] !== "?" && pattern[i] !== name[i]) return false;
  return true;
}

function matchesGlob(pattern: string, name: string): boolean {
  let at = 0, star = -1, resume = 0;
  for (let i = 0; i < name.length;) {
    if (pattern[at] === "*") [star, resume] = [at++, i];
    else if (pattern[at] === "?" || pattern[at] === name[i]) [at, i] = [at + 1, i + 1];
    else if (star < 0) return false;
    else [at, i] = [star + 1, ++resume];
  }
  while (pattern[at] === "*" || pattern[at] === "?") at++;
  return at === pattern.length;
}

/** Matches folded names as Windows 95 does: `*` spans dots, and `*.*` needs none. */
export function matchesLongPattern(pattern: string, name: string): boolean {
  if (matchesGlob(pattern, name)) return true;
  const stem = pattern.replace(
    /\?+(?=\.)/,
    (marks) => marks.slice(0, Math.max(0, marks.length - shortBy(pattern, name))),
  );
  return matchesGlob(stem, name.includes(".") ? name : name + ".");
}

/** Question marks before the dot may stand for nothing: by how much the name's stem is the shorter. */
function shortBy(pattern: string, name: string): number {
  return Math.max(0, pattern.indexOf(".") - (name + ".").indexOf("."));
}

export interface ParsedFcbName {
  /** 1 for A:; each part is undefined where the text has none. */
  drive?: number;
  name?: string;
  extension?: string;
  /** How much of the text was used. */
  length: number;
}

const FCB_FIELD = String.raw`[^\0- ."/\\[\]:|<>+=;,]*`;
const FCB_NAME = new RegExp(
  String.raw`^[ \t]*(?:([^\0- ."/\\[\]:|<>+=;,]):)?(${FCB_FIELD})(?:\.(${FCB_FIELD}))?`,
);

/** Reads a name from a DOS string as INT 21h/29h does. */
export function parseFcbName(text: string, skipSeparator: boolean, page: CodePage): ParsedFcbName {
  const skipped = skipSeparator ? /^[ \t]*[:;,=+<>|]?/.exec(text)![0].length : 0;
  const [all, drive, name, extension] = FCB_NAME.exec(text.slice(skipped))!;
  return {
    drive: drive === undefined ? undefined : (drive.toUpperCase().charCodeAt(0) - 0x40) & 0xff,
    name: name ? padField(dosUpper(name, page), 8) : undefined,
    extension: extension === undefined ? undefined : padField(dosUpper(extension, page), 3),
    length: skipped + all.length,
  };
}
