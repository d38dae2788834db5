/** A drive's host directory. */
export type Drive = string | {
    path: string;
    readOnly?: boolean;
};
/** The options of `dos` that take one value or none, under their names in camel case. */
export interface DosSettings {
    separate?: boolean;
    session?: string;
    sandbox?: boolean;
    /** Converts line ends and encoding on the three streams, so that they are LF and UTF-8 on this side. */
    text?: boolean;
    codepage?: number;
    dosVersion?: string;
    /** Conventional memory, in KB. */
    memory?: number;
    case?: "lower" | "upper" | "keep";
    rawArgs?: boolean;
    /** In seconds; when they are over the status is 124. */
    timeout?: number;
    cpu?: "jit" | "native" | "wasm" | "interpreter";
    fpu?: "exact" | "fast";
    keys?: string;
    screenshot?: string;
}
export type Stdio = "piped" | "inherit" | "null";
/** As `Deno.CommandOptions`, and with the same defaults. */
export interface DosCommandOptions extends DosSettings {
    args?: string[];
    cwd?: string | URL;
    /** Ends the program by SIGTERM. */
    signal?: AbortSignal;
    stdin?: Stdio;
    stdout?: Stdio;
    stderr?: Stdio;
    /** DOS variables. */
    env?: Record<string, string>;
    /** Keeps this process's `DOS_*` variables and DOSD_OPTIONS from the program. */
    clearEnv?: boolean;
    /** Variables for `dos` itself and for host programs, such as DOSPATH and DOSD_SOCKET. */
    hostEnv?: Record<string, string>;
    /** By drive letter. */
    drives?: Record<string, Drive>;
    /** Any other options of `dos`, such as `["--vdd", "lamp.ts"]`. */
    flags?: string[];
}
/** The host command. `env` is added to this process's variables, or with `clearEnv` replaces them. */
export interface Invocation extends Pick<DosCommandOptions, "cwd" | "signal" | "stdin" | "stdout" | "stderr" | "clearEnv"> {
    executable: string;
    args: string[];
    env: Record<string, string>;
}
export declare function invocationOf(program: string | URL, options: DosCommandOptions, ownVariables: Record<string, string | undefined>): Invocation;
