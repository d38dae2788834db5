/** From the host's argument list to a DOS command tail. */
import { ABSOLUTE, statusAt } from "../../host/files.ts";
import { failure } from "../../request/outcome.ts";
import { driveLetter, hostNames, MAX_DIRECTORY, shortPath } from "../files/drives.ts";
import { isLongName, isShortName, parseFcbName } from "../files/names.ts";
import type { NameStyle } from "../files/paths.ts";
import type { Kernel } from "../kernel.ts";
import { LONG_TAIL } from "../process/exec.ts";

export const MAX_TAIL = 126;

/** A descriptor's name means the caller's, as in `<(command)`, not the daemon's. */
function inCallerProcess(path: string, pid: number): string {
  const standard = ["/dev/stdin", "/dev/stdout", "/dev/stderr"].indexOf(path);
  const fd = standard >= 0 ? standard : /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path)?.[1];
  return fd === undefined ? path : `/proc/${pid}/fd/${fd}`;
}

/** The DOS path for an argument that is the host path of an existing file; relative if it was. */
function translated(kernel: Kernel, argument: string, style: NameStyle): string | undefined {
  const { drives, page, machine: { caller } } = kernel;
  if (argument === "/dev/null") return "NUL";
  if (argument === "/dev/tty") return "CON";
  const isPlain = style === "short" ? isShortName(argument, page) : isLongName(argument, page);
  if (isPlain || /^(\.{0,2}|\/)$/.test(argument)) return undefined;
  const path = inCallerProcess(argument, caller.pid), isAbsolute = path.startsWith("/");
  const status = statusAt(ABSOLUTE, isAbsolute ? path : `${caller.cwd}/${path}`);
  if (typeof status === "number") return undefined;
  const location = drives.locate(path, status.kind === "directory" ? "directory" : "file");
  if (!location) return undefined;

  const { drive, steps } = location, current = drive.directory;
  const names = steps.map(({ host, short }) => {
    const usable = style === "long" ? isLongName(host, page) : host.toUpperCase() === short;
    return usable ? host : short;
  });
  const ending = argument.endsWith("/") && names.length > 0 ? "\\" : "";
  const isHere = hostNames(drive.volume.hostPath(current.map((step) => step.host).join("/"))).join("/") ===
    hostNames(caller.cwd).join("/");
  const prefersRelative = !isAbsolute || shortPath(steps).length > MAX_DIRECTORY;
  if (!prefersRelative || drive !== drives.current || !isHere) {
    return `${driveLetter(drive.index)}:\\${style === "long" ? names.join("\\") : shortPath(steps)}${ending}`;
  }
  let shared = 0;
  while (shared < current.length && current[shared].host === steps[shared]?.host) shared++;
  return ([...current.slice(shared).map(() => ".."), ...names.slice(shared)].join("\\") || ".") + ending;
}

/** Text from the host as a DOS string; a character that the code page lacks is an error, not a wildcard. */
export function toDosText({ page }: Kernel, text: string): string {
  return text.replace(/[^\0-\x7f]/gu, (character) => {
    const code = character.codePointAt(0)!;
    const byte = code >= 0xdc80 && code <= 0xdcff ? code & 0xff : page.byteOf(character);
    if (byte !== undefined) return String.fromCharCode(byte);
    throw failure(
      `code page ${page.number} has no "${character}" (in "${text}"); choose another with --codepage`,
    );
  });
}

/** Which names each kind of command understands, and what makes it take an argument apart. */
const READERS = {
  program: { style: "short", needsQuotes: /^$|[ \t]/ },
  batch: { style: "short", needsQuotes: /^$|[ \t<>|]/ },
  builtIn: { style: "long", needsQuotes: /^$|[ \t<>|]/ },
} as const;

/** The arguments as a DOS string, each after a blank. */
export function argumentText(kernel: Kernel, args: readonly string[], reader: keyof typeof READERS): string {
  const { style, needsQuotes } = READERS[reader];
  const words = kernel.machine.options.rawArgs ? args : args.map((argument) => {
    const word = translated(kernel, argument, style) ?? argument;
    return needsQuotes.test(word) ? `"${word.replaceAll('"', '\\"')}"` : word;
  });
  return toDosText(kernel, words.map((word) => " " + word).join(""));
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
