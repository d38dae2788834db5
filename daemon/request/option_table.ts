/** Every option once: the command line, config.toml, `--help`, completions and the man page read this. */
import type { Options, PortTarget, TraceCategory } from "./options.ts";
import { splitWords } from "./words.ts";

/** What is needed to understand a value. */
export interface ValueContext {
  /** Relative paths start here. */
  readonly directory: string;
  readonly home: string | undefined;
  isCodePage(number: number): boolean;
}

/** Says what a value should have been; the catcher knows where it came from. */
export class BadValue extends Error {}

export interface OptionSpec {
  readonly name: string;
  readonly short?: string;
  /** The value's placeholder; without one the option is a switch, and its value is "true" or "false". */
  readonly value?: string;
  readonly choices?: readonly string[];
  readonly repeatable?: boolean;
  readonly commandLineOnly?: boolean;
  readonly help: string;
  apply?(options: Options, value: string, context: ValueContext): void;
}

type KeysOf<T> = { [K in keyof Options]-?: NonNullable<Options[K]> extends T ? K : never }[keyof Options];

function flag(name: string, key: KeysOf<boolean>, help: string): OptionSpec {
  return { name, help, apply: (options, value) => options[key] = value === "true" };
}

function setting<K extends keyof Options>(
  name: string,
  value: string,
  key: K,
  parse: (value: string, context: ValueContext) => Options[K],
  help: string,
): OptionSpec {
  return { name, value, help, apply: (options, text, context) => options[key] = parse(text, context) };
}

function list(
  name: string,
  value: string,
  key: KeysOf<string[]>,
  parse: (value: string, context: ValueContext) => string,
  help: string,
): OptionSpec {
  const apply: OptionSpec["apply"] = (options, text, context) => {
    const item = parse(text, context);
    if (key === "autoexec" || !options[key]!.includes(item)) options[key]!.push(item);
  };
  return { name, value, help, repeatable: true, apply };
}

function choice<K extends KeysOf<string>>(name: string, key: K, choices: Options[K][], help: string) {
  const words = choices as string[];
  const parse = (value: string) => oneOf(words, value) as Options[K];
  return { ...setting(name, words.join("|"), key, parse, help), choices: words };
}

function oneOf(choices: readonly string[], value: string): string {
  if (choices.includes(value.toLowerCase())) return value.toLowerCase();
  throw new BadValue(`${choices.slice(0, -1).join(", ")} or ${choices.at(-1)}`);
}

export function wholeNumber(min: number, max: number): (value: string) => number {
  return (value) => {
    if (/^\d+$/.test(value) && Number(value) >= min && Number(value) <= max) return Number(value);
    throw new BadValue(`a whole number from ${min} to ${max}`);
  };
}

/** Zero stands for no limit, as with timeout(1). */
export function limit(value: string): number | undefined {
  if (!/^(\d+\.?\d*|\.\d+)$/.test(value)) throw new BadValue("a number such as 10 or 0.5 (0 for no limit)");
  return Number(value) || undefined;
}

export function hostPath(value: string, { directory, home }: ValueContext): string {
  if (value === "") throw new BadValue("a path");
  if (home && (value === "~" || value.startsWith("~/"))) value = home + value.slice(1);
  const parts = (value.startsWith("/") ? value : `${directory}/${value}`).split("/");
  return "/" + parts.filter((part) => part !== "" && part !== ".").join("/");
}

function text(value: string): string {
  return value;
}

function hostCommand(value: string): string[] {
  const words = splitWords(value);
  if (!words?.length) throw new BadValue("a command, with any quotes closed");
  return words;
}

function portTarget(value: string, context: ValueContext): PortTarget {
  return value.startsWith("|")
    ? { command: hostCommand(value.slice(1)) }
    : { file: hostPath(value, context) };
}

function sessionName(value: string): string {
  if (/^[^\p{C}\s]{1,64}$/u.test(value)) return value;
  throw new BadValue("a name of 1 to 64 characters without spaces");
}

function codePageNumber(value: string, context: ValueContext): number {
  if (/^\d{3,4}$/.test(value) && context.isCodePage(Number(value))) return Number(value);
  throw new BadValue("a single-byte code page such as 437, 850 or 866");
}

/** "3.3" is DOS 3.30, as with SETVER. */
function dosVersion(value: string): Options["dosVersion"] {
  const [, major, minor = ""] = /^([1-9]\d?)(?:\.(\d\d?))?$/.exec(value) ?? [];
  if (major === undefined) throw new BadValue("a version such as 5.0 or 6.22");
  return { major: Number(major), minor: Number(minor.padEnd(2, "0")) };
}

function screenSize(value: string): Options["screenSize"] {
  if (value === "terminal") return value;
  const [columns, rows] = (/^(\d+)x(\d+)$/i.exec(value) ?? []).slice(1).map(Number);
  if (columns >= 40 && columns <= 255 && rows >= 10 && rows <= 255 && columns * rows <= 16384) {
    return { columns, rows };
  }
  throw new BadValue('"terminal", or COLUMNSxROWS from 40x10 to 255x255 with at most 16384 cells');
}

function addVariable(options: Options, value: string): void {
  const equals = value.indexOf("=");
  if (equals < 1) throw new BadValue("NAME=VALUE");
  options.variables.set(value.slice(0, equals).toUpperCase(), value.slice(equals + 1));
}

function addDrive(options: Options, value: string, context: ValueContext): void {
  const [, name, path, access] = /^([a-z]):?=(.+?)(:ro|:rw)?$/is.exec(value) ?? [];
  if (name === undefined) throw new BadValue("X=DIR or X=DIR:ro, where X is a letter");
  const letter = name.toUpperCase();
  options.drives = options.drives.filter((drive) => drive.letter !== letter);
  options.drives.push({
    letter,
    directory: hostPath(path, context),
    readOnly: access?.toLowerCase() === ":ro",
  });
}

const TRACE_CATEGORIES: TraceCategory[] = ["dos", "bios", "io", "cpu"];

function addTrace(options: Options, value: string): void {
  for (const word of value.split(",")) options.trace.add(oneOf(TRACE_CATEGORIES, word) as TraceCategory);
}

function setSession(options: Options, value: string): void {
  options.session = sessionName(value);
  options.separate = false;
}

export const OPTION_TABLE: readonly OptionSpec[] = [
  { name: "command", short: "c", value: "LINE", commandLineOnly: true, help: "run one DOS command line" },
  flag("separate", "separate", "run in a fresh VDM, not the session's"),
  { name: "session", value: "NAME", apply: setSession, help: "run in the shared VDM of that name" },
  { name: "no-daemon", commandLineOnly: true, help: "run in one process, without the daemon" },
  {
    name: "env",
    short: "e",
    value: "NAME=VALUE",
    repeatable: true,
    apply: addVariable,
    help: "set a DOS variable",
  },
  {
    name: "drive",
    value: "X=DIR[:ro]",
    repeatable: true,
    apply: addDrive,
    help: "map a drive; :ro makes it read-only",
  },
  flag("sandbox", "sandbox", "only the current directory and the mapped drives exist"),
  flag("text", "text", "convert line ends and encoding on redirected streams"),
  setting("codepage", "N", "codepage", codePageNumber, "the DOS code page (437)"),
  setting("dos-version", "X.Y", "dosVersion", dosVersion, "the DOS version that programs are told"),
  setting("memory", "KB", "memoryKb", wholeNumber(16, 640), "the most conventional memory for a program"),
  setting(
    "extended-memory",
    "MB",
    "extendedMemoryMb",
    wholeNumber(1, 2047),
    "memory for XMS, EMS and DPMI (256)",
  ),
  choice("case", "nameCase", ["lower", "upper", "keep"], "the case of new host file names (lower)"),
  flag("raw-args", "rawArgs", "do not turn host paths in arguments into DOS paths"),
  setting("timeout", "SECONDS", "timeoutSeconds", limit, "end the program after that time, with status 124"),
  setting("speed", "MIPS", "speedMips", limit, "limit the CPU, in millions of instructions a second"),
  choice("cpu", "cpu", ["jit", "interpreter"], "how code is run (jit)"),
  choice("fpu", "fpu", ["exact", "fast"], "80-bit arithmetic, or doubles (exact)"),
  list("vdd", "FILE", "vddFiles", hostPath, "load a virtual device driver"),
  list("vdd-directory", "DIR", "vddDirectories", hostPath, "where RegisterModule finds drivers"),
  {
    name: "trace",
    value: "LIST",
    choices: TRACE_CATEGORIES,
    repeatable: true,
    apply: addTrace,
    help: "log calls on stderr: any of dos,bios,io,cpu",
  },
  setting("screen-size", "SIZE", "screenSize", screenSize, "the text screen: COLUMNSxROWS, or terminal"),
  flag("window", "window", "open a window for a text program too"),
  setting("screenshot", "FILE", "screenshot", hostPath, "write the screen as PNG at the end"),
  setting("audio-out", "FILE", "audioOut", hostPath, "write the sound as WAV"),
  setting("midi-out", "FILE", "midiOut", hostPath, "write MIDI output as a MIDI file"),
  setting("keys", "TEXT", "keys", text, "type these keys"),
  list("autoexec", "LINE", "autoexec", text, "a command line for each new session"),
  list("device", "DRIVER", "devices", text, "a .SYS driver, with arguments, for each new session"),
  setting("printer", "TARGET", "printer", portTarget, "where PRN goes: a file, or '|command'"),
  setting("serial", "TARGET", "serial", portTarget, "where AUX goes: a file, or '|command'"),
  setting(
    "windows-handler",
    "COMMAND",
    "windowsHandler",
    hostCommand,
    "what runs Windows programs, such as wine",
  ),
  { name: "help", short: "h", commandLineOnly: true, help: "show this help" },
  { name: "version", short: "V", commandLineOnly: true, help: "show the version" },
];

export const OPTIONS_BY_NAME: ReadonlyMap<string, OptionSpec> = new Map(
  OPTION_TABLE.map((spec) => [spec.name, spec]),
);

/** An option with its value. */
export interface Assignment {
  readonly spec: OptionSpec;
  readonly value: string;
}
