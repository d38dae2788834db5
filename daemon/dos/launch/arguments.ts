/** A command's arguments as DOS holds them. */
import { inLocale } from "../../console/locale.ts";
import { failure } from "../../request/outcome.ts";
import { parseFcbName } from "../files/names.ts";
import type { Kernel } from "../kernel.ts";
import { LONG_TAIL } from "../process/exec.ts";

export const MAX_TAIL = 126;
const NOT_ASCII = /[^\0-\x7f]/;

/** Text from the host as a DOS string; a character that the code page lacks is an error, not a wildcard. */
export function toDosText({ page, machine }: Kernel, text: string, origin = ""): string {
  if (!NOT_ASCII.test(text)) return text;
  return inLocale(machine.caller, text).normalize().replace(/[^\0-\x7f]/gu, (character) => {
    const code = character.codePointAt(0)!;
    const byte = code >= 0xdc80 && code <= 0xdcff ? code & 0xff : page.byteOf(character);
    if (byte !== undefined) return String.fromCharCode(byte);
    throw failure(
      `code page ${page.number} has no "${character}" (in ${origin}"${text}"); choose another with --codepage`,
    );
  });
}

/** PSP:80h onwards. The caller puts a text that is too long into CMDLINE. */
export function commandTail(text: string): string {
  return String.fromCharCode(text.length > MAX_TAIL ? LONG_TAIL : text.length) + text.slice(0, MAX_TAIL) +
    "\r";
}

/** The two FCBs that COMMAND.COM fills from the first two arguments. */
export function defaultFcbs({ page }: Kernel, text: string): [string, string] {
  const [first = "", second = ""] =
    text.slice(0, MAX_TAIL).match(/[^ \t,;=/]+|\/[^ \t,;=/]*/g)?.filter((word) => word[0] !== "/") ?? [];
  const fcb = (word: string) => {
    const { drive = 0, name = "", extension = "" } = parseFcbName(word, true, page);
    return String.fromCharCode(drive) + name.padEnd(8) + extension.padEnd(3);
  };
  return [fcb(first), fcb(second)];
}
