export type TraceCategory = "dos" | "bios" | "io" | "cpu" | "jit";
export interface DriveMapping {
    /** One capital letter. */
    letter: string;
    /** An absolute host path. */
    directory: string;
    readOnly: boolean;
}
/** Where a printer or serial port's bytes go. */
export type PortTarget = {
    file: string;
} | {
    command: string[];
};
export type PrinterTarget = PortTarget | {
    directory: string;
} | {
    pdfDirectory: string;
};
export interface Endpoint {
    /** A host name or a numeric address. */
    address: string;
    port: number;
}
export type SerialTarget = PortTarget | {
    ptyLink: string;
} | {
    connect: Endpoint;
} | {
    listen: Endpoint;
} | {
    stdio: true;
};
/** What `dos --path` converts to; `auto` goes by the look of each path. */
export type PathConversion = "auto" | "host" | "dos" | "long";
/** What a request runs. */
export type Command = {
    kind: "program";
    name: string;
    args: string[];
} | {
    kind: "line";
    line: string;
} | {
    kind: "prompt";
};
/** One request's settings: the command line over DOSD_OPTIONS over config.toml over the quirks table. */
export interface Options {
    command: Command;
    /** With this, nothing is run: the command's words are paths to print. */
    pathConversion?: PathConversion;
    /** Doubts about config.toml, to be shown before the command runs. */
    warnings: string[];
    separate: boolean;
    session?: string;
    /** The DOS variables from `-e` and `DOS_*`; names are in capitals. */
    variables: Map<string, string>;
    drives: DriveMapping[];
    /** Absolute host paths from `--dospath`, in the order of search. */
    programDirectories: string[];
    sandbox: boolean;
    /** The daemon's search for the program, which a sandbox cannot make itself. No path means not found. */
    sandboxProgram?: {
        name: string;
        path?: string;
    };
    /** The directory for TMP that the daemon has made for a sandbox. */
    sandboxTmp?: string;
    text: boolean;
    /** Patterns of the host files that DOS sees as CRLF in the code page. */
    textFiles: string[];
    hostPaths: boolean;
    /** A batch file or a command line ends at the first command that fails. */
    errexit: boolean;
    cmdSyntax: boolean;
    /** The international telephone prefix by which DOS knows a country. */
    country: number;
    codepage: number;
    /** Left out: the kernel's own version, or the program's entry in the quirks table. */
    dosVersion?: {
        major: number;
        minor: number;
    };
    /** The most conventional memory that a program is given, in KB. */
    memoryKb?: number;
    /** Extended memory for XMS, EMS and DPMI together. */
    extendedMemoryMb: number;
    nameCase: "lower" | "upper" | "keep";
    rawArgs: boolean;
    timeoutSeconds?: number;
    speedMips?: number;
    cpu: "jit" | "native" | "wasm" | "interpreter";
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
    screenSize?: {
        columns: number;
        rows: number;
    } | "terminal";
    /** Command lines, and `.SYS` files with their arguments, that a session loads before its first command. */
    autoexec: string[];
    devices: string[];
    /** By the BIOS's port number: 0 is LPT1, or COM1. */
    printers: Map<number, PrinterTarget>;
    serialPorts: Map<number, SerialTarget>;
    /** For VDDs: the targets of LPT1 and COM1 once more, where they are files or commands. */
    printer?: PortTarget;
    serial?: PortTarget;
    /** The pause that ends a print job. Left out, only the end of the request does. */
    printIdleSeconds?: number;
    printerModel: "auto" | "fx" | "lq" | "pcl";
    /** Left out: as the caller's locale has it. */
    paper?: "a4" | "letter";
    clipboard: boolean;
    /** The command that gets Windows programs, such as `["wine"]`. */
    windowsHandler?: string[];
    /** A Windows program is taken for the DOS program at its start. */
    dosStub: boolean;
}
export declare function defaultOptions(command?: Command): Options;
