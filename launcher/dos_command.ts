import { dosExecutable } from "./installation.ts";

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
  cpu?: "jit" | "interpreter";
  fpu?: "exact" | "fast";
  keys?: string;
  screenshot?: string;
}

/** As `Deno.CommandOptions`, and with the same defaults. */
export interface DosCommandOptions
  extends DosSettings, Pick<Deno.CommandOptions, "args" | "cwd" | "signal" | "stdin" | "stdout" | "stderr"> {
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

/**
 * A DOS program as a `Deno.Command`: `spawn`, `output` and `outputSync` work as they do there.
 * A status's `code` is the errorlevel, or one of dosd's own from 124 to 127 with a line on stderr.
 */
export class DosCommand extends Deno.Command {
  /** `program` is a .COM, .EXE or .BAT file or a built-in command, found as `dos` finds it. */
  constructor(program: string | URL, options: DosCommandOptions = {}) {
    const { args = [], env = {}, clearEnv, hostEnv, drives = {}, flags = [], ...rest } = options;
    const { cwd, signal, stdin, stdout, stderr, ...settings } = rest;
    const inherited = Object.entries(Deno.env.toObject()).filter(([name]) =>
      !/^(DOS_|DOSD_OPTIONS$)/.test(name)
    );
    super(dosExecutable(), {
      args: [
        ...Object.entries(settings).flatMap(settingWords),
        ...Object.entries(drives).map(driveWord),
        ...Object.entries(env).map(([name, value]) => `--env=${name}=${value}`),
        ...flags,
        "--",
        program instanceof URL ? decodeURIComponent(program.pathname) : program,
        ...args,
      ],
      env: { ...clearEnv && Object.fromEntries(inherited), ...hostEnv },
      // Deno takes a key that is there but undefined for a choice.
      ...Object.fromEntries(
        Object.entries({ clearEnv, cwd, signal, stdin, stdout, stderr }).filter(([, value]) => value),
      ),
    });
  }
}
