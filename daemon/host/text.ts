/**
 * Host names are bytes, mostly UTF-8. In a string, a byte that is not part of valid UTF-8 stands as the
 * lone surrogate U+DC00 plus the byte, so that every name survives the way there and back.
 */

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

function tryDecode(bytes: Uint8Array): string | undefined {
  try {
    return decoder.decode(bytes);
  } catch {
    return undefined;
  }
}

export function decodeHost(bytes: Uint8Array): string {
  const whole = tryDecode(bytes);
  if (whole !== undefined) return whole;
  let text = "";
  for (let at = 0; at < bytes.length;) {
    const lead = bytes[at];
    const length = lead < 0xc0 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    const character = tryDecode(bytes.subarray(at, at + length));
    text += character ?? String.fromCharCode(0xdc00 + lead);
    at += character === undefined ? 1 : length;
  }
  return text;
}

export function encodeHost(text: string): Uint8Array<ArrayBuffer> {
  if (text.isWellFormed()) return encoder.encode(text);
  const bytes: number[] = [];
  for (const character of text) {
    const code = character.codePointAt(0)!;
    if (code >= 0xdc80 && code <= 0xdcff) bytes.push(code - 0xdc00);
    else bytes.push(...encoder.encode(character));
  }
  return new Uint8Array(bytes);
}

/** A NUL-terminated string for libc. */
export function cString(text: string): Uint8Array<ArrayBuffer> {
  return encodeHost(text + "\0");
}

const lent = new Uint8Array(1024);

/** A C string that is good until the next call; ASCII costs no allocation. */
export function lendCString(text: string): Uint8Array<ArrayBuffer> {
  if (text.length >= lent.length) return cString(text);
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code > 0x7f) return cString(text);
    lent[i] = code;
  }
  lent[text.length] = 0;
  return lent;
}
