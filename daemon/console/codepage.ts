/** A single-byte DOS code page. A "DOS string" has one character for each byte. */
export interface CodePage {
  readonly number: number;
  /** The Unicode character of each byte; control codes stand for themselves. */
  readonly characters: string;
  /** The byte for a Unicode character, or undefined. */
  byteOf(character: string): number | undefined;
  toUnicode(dos: string): string;
  /** A character that the code page lacks becomes `replacement`. */
  fromUnicode(text: string, replacement?: string): string;
}

const NOT_ASCII = /[^\0-\x7f]/gu;
const loaded = new Map<number, CodePage>();

/** Loaded on demand: most launches never see a byte above 7Fh. */
export function loadIconv(): typeof import("iconv-lite") {
  return process.getBuiltinModule("node:module").createRequire(import.meta.url)("iconv-lite");
}

function decodeAllBytes(number: number): string | undefined {
  const iconv = loadIconv();
  if (!iconv.encodingExists(`cp${number}`)) return undefined;
  const characters = iconv.decode(Uint8Array.from({ length: 256 }, (_, byte) => byte), `cp${number}`);
  return characters.length === 256 ? characters : undefined;
}

export function isCodePage(number: number): boolean {
  return number === 437 || decodeAllBytes(number) !== undefined;
}

class LazyCodePage implements CodePage {
  #characters?: string;
  constructor(readonly number: number) {}

  get characters(): string {
    return this.#characters ??= decodeAllBytes(this.number)!;
  }
  byteOf(character: string): number | undefined {
    const byte = character < "\x80" ? character.charCodeAt(0) : this.characters.indexOf(character);
    return byte < 0 ? undefined : byte;
  }
  toUnicode(dos: string): string {
    return dos.replace(NOT_ASCII, (character) => this.characters[character.charCodeAt(0)]);
  }
  fromUnicode(text: string, replacement = "?"): string {
    return text.replace(NOT_ASCII, (character) => {
      const byte = this.byteOf(character);
      return byte === undefined ? replacement : String.fromCharCode(byte);
    });
  }
}

/** `number` must have passed `isCodePage`. */
export function codePage(number: number): CodePage {
  let page = loaded.get(number);
  if (!page) loaded.set(number, page = new LazyCodePage(number));
  return page;
}
