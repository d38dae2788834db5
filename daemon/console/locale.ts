/** The character set of the caller's locale, for the terminal and for `--text`. */
import { encodeHost } from "../host/text.ts";
import type { Caller } from "../request/caller.ts";
import { loadIconv } from "./codepage.ts";

export interface Charset {
  readonly name: string;
  /** A character that the set lacks becomes a likeness, or else "?" after a call of `onLost`. */
  encode(text: string, onLost?: (character: string) => void): Uint8Array;
  /** The function keeps an incomplete character for its next call. */
  newDecoder(): (bytes: Uint8Array) => string;
}

const LIKENESSES: readonly [RegExp, string][] = [
  [/[─▬]/, "-"],
  [/═/, "="],
  [/[│║]/, "|"],
  [/[\u2500-\u257f]/, "+"],
  [/[░▒]/, ":"],
  [/[\u2580-\u25a0]/, "#"],
  [/[►→]/, ">"],
  [/[◄←]/, "<"],
  [/[▲↑]/, "^"],
  [/[▼↓]/, "v"],
  [/[•∙√]/, "*"],
];

export const UTF_8: Charset = {
  name: "UTF-8",
  encode: encodeHost,
  newDecoder() {
    const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
    return (bytes) => decoder.decode(bytes, { stream: true });
  },
};

function legacyCharset(name: string): Charset | undefined {
  const iconv = loadIconv();
  if (!iconv.encodingExists(name)) return undefined;
  const has = (character: string) => iconv.decode(iconv.encode(character, name), name) === character;
  return {
    name,
    encode: (text, onLost) =>
      iconv.encode(
        text.replace(/[^\0-\x7f]/gu, (character) => {
          const likeness = has(character)
            ? character
            : LIKENESSES.find(([like]) => like.test(character))?.[1];
          if (likeness === undefined) onLost?.(character);
          return likeness ?? "?";
        }),
        name,
      ),
    newDecoder() {
      const decoder = iconv.getDecoder(name);
      return (bytes) => decoder.write(bytes as Parameters<typeof decoder.write>[0]);
    },
  };
}

/** A locale that names no character set, such as C, counts as UTF-8: that is what its terminals speak today. */
export function localeCharset(caller: Pick<Caller, "env">): Charset {
  const locale = caller.env("LC_ALL") || caller.env("LC_CTYPE") || caller.env("LANG") || "";
  const name = /\.([^@]+)/.exec(locale)?.[1] ?? (locale.endsWith("@euro") ? "ISO-8859-15" : UTF_8.name);
  return /^(utf|ucs|base64|hex|binary)/i.test(name) ? UTF_8 : legacyCharset(name) ?? UTF_8;
}

/** Bytes that were not UTF-8, in an argument or a variable, as the characters that the locale means by them. */
export function inLocale(caller: Pick<Caller, "env">, text: string): string {
  if (text.isWellFormed()) return text;
  const charset = localeCharset(caller);
  return charset === UTF_8 ? text : charset.newDecoder()(encodeHost(text));
}
