/** Text by the line, for the filters. */
import { bytesOf } from "../../common/bytes_of.ts";
import { farToLinear } from "../../cpu/memory.ts";
import { Dos } from "../call_numbers.ts";
import { displayName } from "../directories.ts";
import { Work } from "../dos_calls.ts";
import { CommandError } from "../errors.ts";
import { STDIN } from "../handles.ts";
import { hasWildcards, splitPath } from "../paths.ts";
import { asStored, matching } from "../patterns.ts";
import type { Shell } from "../shell.ts";
import { bytesToText } from "../text.ts";

/** The most that a command keeps in the daemon's memory. */
const MAX_HELD_BYTES = 64 << 20;
/** What a line costs beyond its text. */
const LINE_OVERHEAD = 24;
const OUTPUT_PIECE = 0x8000;
const TAB_WIDTH = 8;
const TABLE_POINTER_SIZE = 5, CURRENT = 0xffff;

function tooMuch(): CommandError {
  return new CommandError(`Insufficient memory: more than ${MAX_HELD_BYTES >> 20} MB of text`);
}

/** Hands on the lines as they arrive, up to a Ctrl-Z. They may end with CRLF or LF. */
export function readLines(shell: Shell, handle: number, take: (lines: string[]) => void): void {
  let rest = "";
  shell.handles.readPieces(handle, (piece) => {
    const lines = piece.split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop()!;
    if (rest.length > MAX_HELD_BYTES) throw tooMuch();
    take(lines.map((line) => line.endsWith("\r") ? line.slice(0, -1) : line));
    shell.checkBreak();
  });
  if (rest !== "") take([rest.replace(/\r$/, "")]);
}

/** Adds all of a file's lines to `all`. */
export function collectLines(shell: Shell, handle: number, all: string[] = []): string[] {
  let held = all.reduce((sum, line) => sum + line.length + LINE_OVERHEAD, 0);
  readLines(shell, handle, (lines) => {
    for (const line of lines) {
      if ((held += line.length + LINE_OVERHEAD) > MAX_HELD_BYTES) throw tooMuch();
      all.push(line);
    }
  });
  return all;
}

export function printLines(shell: Shell, lines: Iterable<string>): void {
  let text = "";
  for (const line of lines) {
    if ((text += `${line}\r\n`).length < OUTPUT_PIECE) continue;
    shell.write(text);
    text = "";
  }
  shell.write(text);
}

/** Runs `action` on each file that `names` match, or with none on standard input. A failure ends only that file. */
export function forEachInput(
  shell: Shell,
  names: string[],
  action: (handle: number, path?: string) => void,
): void {
  const { directories, handles } = shell;
  const read = (path: string, shown = path) =>
    shell.reporting(() => handles.using(path, "read", (handle) => action(handle, shown)));
  if (names.length === 0) action(STDIN);
  for (const name of names.map((typed) => asStored(directories, typed))) {
    const [directory] = splitPath(name),
      entries = hasWildcards(name) ? matching(directories, name) : undefined;
    if (entries === undefined) read(name);
    else if (entries.length === 0) shell.reporting(() => shell.report(directories.notFound(name)));
    else for (const entry of entries) read(directory + entry.shortName, directory + displayName(entry));
  }
}

export function expandTabs(line: string): string {
  let added = 0;
  return line.replace(/\t/g, (_, at: number) => {
    const width = TAB_WIDTH - (at + added) % TAB_WIDTH;
    added += width - 1;
    return " ".repeat(width);
  });
}

/** One of the country's tables: a character for each of the last bytes, up to FFh. */
function countryTable({ dos, machine: { memory } }: Shell, call: number): string {
  dos.require(call, { bx: CURRENT, cx: TABLE_POINTER_SIZE, dx: CURRENT, di: Work.RECORD });
  const table = farToLinear(memory.u32(dos.address(Work.RECORD) + 1));
  return memory.text(table + 2, memory.u16(table), -1);
}

/** Gives capitals, by the rules of the country and code page. */
export function capitalizer(shell: Shell): (text: string) => string {
  const high = countryTable(shell, Dos.GET_UPPER_CASE_TABLE);
  return (text) =>
    text.replace(/[a-z]+|[\x80-\xff]/g, (found) => high[found.charCodeAt(0) - 0x80] ?? found.toUpperCase());
}

/** Gives a key that sorts as the country sorts the text. */
export function collator(shell: Shell): (text: string) => string {
  const weights = bytesOf(countryTable(shell, Dos.GET_COLLATING_TABLE));
  return (text) => {
    const key = new Uint8Array(text.length);
    for (let at = 0; at < key.length; at++) key[at] = weights[text.charCodeAt(at)];
    return bytesToText(key);
  };
}
