/** Every option once: the command line, config.toml, `--help`, completions and the man page read this. */
import type { Options, TraceCategory } from "./options.ts";
import { addPrinter, addSerialPort } from "./port_targets.ts";
import {
  BadValue,
  codePageNumber,
  countryCode,
  directoryList,
  dosVersion,
  hostCommand,
  hostPath,
  limit,
  oneOf,
  patternList,
  screenSize,
  sessionName,
  text,
  type ValueContext,
  wholeNumber,
} from "./values.ts";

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
  parse: (value: string, context: ValueContext) => string | string[],
  help: string,
): OptionSpec {
  const apply: OptionSpec["apply"] = (options, text, context) => {
    for (const item of [parse(text, context)].flat()) {
      if (key === "autoexec" || !options[key]!.includes(item)) options[key]!.push(item);
    }
  };
  return { name, value, help, repeatable: true, apply };
}

function choice<K extends KeysOf<string>>(name: string, key: K, choices: Options[K][], help: string) {
  const words = choices as string[];
  const parse = (value: string) => oneOf(words, value) as Options[K];
  return { ...setting(name, words.join("|"), key, parse, help), choices: words };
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

const TRACE_CATEGORIES: TraceCategory[] = ["dos", "bios", "io", "cpu", "jit"];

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
  list(
    "dospath",
    "DIRS",
    "programDirectories",
    directoryList,
    "directories with DOS programs, searched before DOSPATH",
  ),
  flag("sandbox", "sandbox", "only the current directory and the mapped drives exist"),
  flag("text", "text", "convert line ends and encoding on redirected streams"),
  list(
    "text-files",
    "PATTERNS",
    "textFiles",
    patternList,
    "show these files to DOS as CRLF in the code page",
  ),
  flag("host-paths", "hostPaths", "turn DOS paths in the output into host paths"),
  flag("errexit", "errexit", "end a batch file or -c line at the first command that fails"),
  flag("cmd-syntax", "cmdSyntax", "let the shell read 2>, 2>&1 and && as cmd.exe does"),
  setting(
    "country",
    "N",
    "country",
    countryCode,
    "the country, for dates, numbers, currency and sorting (1)",
  ),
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
  choice("cpu", "cpu", ["jit", "native", "wasm", "interpreter"], "how code is run (jit)"),
  flag("perf-map", "perfMap", "write a map that names guest code for perf"),
  choice("fpu", "fpu", ["exact", "fast"], "80-bit arithmetic, or doubles (exact)"),
  list("vdd", "FILE", "vddFiles", hostPath, "load a virtual device driver"),
  list("vdd-directory", "DIR", "vddDirectories", hostPath, "where RegisterModule finds drivers"),
  {
    name: "trace",
    value: "LIST",
    choices: TRACE_CATEGORIES,
    repeatable: true,
    apply: addTrace,
    help: "log calls on stderr: any of dos,bios,io,cpu,jit",
  },
  setting("screen-size", "SIZE", "screenSize", screenSize, "the text screen: COLUMNSxROWS, or terminal"),
  flag("window", "window", "open a window for a text program too"),
  setting("screenshot", "FILE", "screenshot", hostPath, "write the screen as PNG at the end"),
  setting("audio-out", "FILE", "audioOut", hostPath, "write the sound as WAV"),
  setting("midi-out", "FILE", "midiOut", hostPath, "write MIDI output as a MIDI file"),
  setting("keys", "TEXT", "keys", text, "type these keys"),
  list("autoexec", "LINE", "autoexec", text, "a command line for each new session"),
  list("device", "DRIVER", "devices", text, "a .SYS driver, with arguments, for each new session"),
  {
    name: "printer",
    value: "[LPTn=]TARGET",
    repeatable: true,
    apply: addPrinter,
    help: "print to a file, DIR/, pdf:DIR or '|command'",
  },
  setting("print-idle", "SECONDS", "printIdleSeconds", limit, "the pause that ends a print job (3)"),
  choice("printer-model", "printerModel", ["auto", "fx", "lq", "pcl"], "whose codes a PDF follows (auto)"),
  choice("paper", "paper", ["a4", "letter"], "the paper of a PDF (the locale's)"),
  {
    name: "serial",
    value: "[COMn=]TARGET",
    repeatable: true,
    apply: addSerialPort,
    help: "a tty, file, pty:LINK, stdio, tcp:HOST:PORT, listen:PORT or '|command'",
  },
  flag("clipboard", "clipboard", "offer the desktop's clipboard (on; see --no-clipboard)"),
  setting(
    "windows-handler",
    "COMMAND",
    "windowsHandler",
    hostCommand,
    "what runs Windows programs, such as wine",
  ),
  flag("dos-stub", "dosStub", "run the DOS program at the start of a Windows program"),
  {
    ...choice(
      "path",
      "pathConversion",
      ["auto", "host", "dos", "long"],
      "print the arguments as such paths; see dosd path",
    ),
    commandLineOnly: true,
  },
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
  readonly warning?: string;
}
