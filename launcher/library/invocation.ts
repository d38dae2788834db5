/** What the library runs for a program and its options, whichever runtime starts it. */
import { dosExecutable } from "../installation.ts";

/** A drive's host directory. */
export type Drive = string | { path: string; readOnly?: boolean };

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

function settingWords([key, value]: [string, unknown]): string[] {
  const name = key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  if (value === undefined) return [];
  return [typeof value === "boolean" ? `--${value ? "" : "no-"}${name}` : `--${name}=${value}`];
}

function driveWord([letter, drive]: [string, Drive]): string {
  const { path, readOnly } = typeof drive === "string" ? { path: drive, readOnly: false } : drive;
  return `--drive=${letter.replace(/:$/, "")}=${path}:${readOnly ? "ro" : "rw"}`;
}

/** The host command. `env` is added to this process's variables, or with `clearEnv` replaces them. */
export interface Invocation
  extends Pick<DosCommandOptions, "cwd" | "signal" | "stdin" | "stdout" | "stderr" | "clearEnv"> {
  executable: string;
  args: string[];
  env: Record<string, string>;
}

export function invocationOf(
  program: string | URL,
  options: DosCommandOptions,
  ownVariables: Record<string, string | undefined>,
): Invocation {
  const { args = [], env = {}, clearEnv, hostEnv, drives = {}, flags = [], ...rest } = options;
  const { cwd, signal, stdin, stdout, stderr, ...settings } = rest;
  const inherited = Object.entries(ownVariables).filter(([name]) => !/^(DOS_|DOSD_OPTIONS$)/.test(name));
  return {
    executable: dosExecutable(),
    args: [
      ...Object.entries(settings).flatMap(settingWords),
      ...Object.entries(drives).map(driveWord),
      ...Object.entries(env).map(([name, value]) => `--env=${name}=${value}`),
      ...flags,
      "--",
      program instanceof URL ? decodeURIComponent(program.pathname) : program,
      ...args,
    ],
    env: { ...clearEnv && Object.fromEntries(inherited) as Record<string, string>, ...hostEnv },
    // Deno takes a key that is there but undefined for a choice.
    ...Object.fromEntries(
      Object.entries({ clearEnv, cwd, signal, stdin, stdout, stderr }).filter(([, value]) => value),
    ),
  };
}
