export type TraceCategory = "dos" | "bios" | "io" | "cpu" | "jit";

export interface DriveMapping {
  /** One capital letter. */
  letter: string;
  /** An absolute host path. */
  directory: string;
  readOnly: boolean;
}

/** Where a printer or serial port's bytes go. */
export type PortTarget = { file: string } | { command: string[] };

/** What a request runs. */
export type Command =
  | { kind: "program"; name: string; args: string[] }
  | { kind: "line"; line: string }
  | { kind: "prompt" };

/** One request's settings: the command line over DOSD_OPTIONS over config.toml over the quirks table. */
export interface Options {
  command: Command;
  separate: boolean;
  session?: string;
  /** The DOS variables from `-e` and `DOS_*`; names are in capitals. */
  variables: Map<string, string>;
  drives: DriveMapping[];
  /** Absolute host paths from `--dospath`, in the order of search. */
  programDirectories: string[];
  sandbox: boolean;
  text: boolean;
  /** Patterns of the host files that DOS sees as CRLF in the code page. */
  textFiles: string[];
  hostPaths: boolean;
  /** A batch file or a command line ends at the first command that fails. */
  errexit: boolean;
  /** The international telephone prefix by which DOS knows a country. */
  country: number;
  codepage: number;
  /** Left out: the kernel's own version, or the program's entry in the quirks table. */
  dosVersion?: { major: number; minor: number };
  /** The most conventional memory that a program is given, in KB. */
  memoryKb?: number;
  /** Extended memory for XMS, EMS and DPMI together. */
  extendedMemoryMb: number;
  nameCase: "lower" | "upper" | "keep";
  rawArgs: boolean;
  timeoutSeconds?: number;
  speedMips?: number;
  cpu: "jit" | "interpreter";
  perfMap: boolean;
  fpu: "exact" | "fast";
  /** Absolute paths of the modules given by `--vdd`. */
  vddFiles: string[];
  vddDirectories: string[];
  trace: Set<TraceCategory>;
  window: boolean;
  /** Absolute paths. */
  screenshot?: string;
  audioOut?: string;
  midiOut?: string;
  keys?: string;
  /** Left out: 80 columns by the terminal's rows. */
  screenSize?: { columns: number; rows: number } | "terminal";
  /** Command lines, and `.SYS` files with their arguments, that a session loads before its first command. */
  autoexec: string[];
  devices: string[];
  printer?: PortTarget;
  serial?: PortTarget;
  /** The command that gets Windows programs, such as `["wine"]`. */
  windowsHandler?: string[];
}

export function defaultOptions(command: Command = { kind: "prompt" }): Options {
  return {
    command,
    separate: false,
    variables: new Map(),
    drives: [],
    programDirectories: [],
    sandbox: false,
    text: false,
    textFiles: [],
    hostPaths: false,
    errexit: false,
    country: 1,
    codepage: 437,
    extendedMemoryMb: 256,
    nameCase: "lower",
    rawArgs: false,
    cpu: "jit",
    perfMap: false,
    fpu: "exact",
    vddFiles: [],
    vddDirectories: [],
    trace: new Set(),
    window: false,
    autoexec: [],
    devices: [],
  };
}
