/** The user's config.toml: options for all programs, `[program.NAME]` sections, and `[daemon]`. */
import { fileStamp } from "../host/files.ts";
import { type Assignment, OPTIONS_BY_NAME, type OptionSpec } from "./option_table.ts";
import { defaultOptions } from "./options.ts";
import { failure } from "./outcome.ts";
import { lineOfKey } from "./toml_lines.ts";
import { escapeSlip, numberSlip, QUOTE_ADVICE } from "./toml_slips.ts";
import { BadValue, limit, type ValueContext, wholeNumber } from "./values.ts";
import { closestWord } from "./words.ts";

export interface DaemonSettings {
  maxPrograms: number;
  /** Infinity for never. */
  idleExitSeconds: number;
}

export interface Config {
  /** Relative paths in the file start here. */
  readonly directory: string;
  readonly common: readonly Assignment[];
  /** By name in lower case, with or without the extension. */
  readonly programs: ReadonlyMap<string, readonly Assignment[]>;
  readonly daemon: DaemonSettings;
}

export const DEFAULT_DAEMON_SETTINGS: DaemonSettings = { maxPrograms: 128, idleExitSeconds: 600 };
const MAX_CONFIG_BYTES = 1 << 20;
/** The options that can also be written as a table, such as `drive = { D = "/data" }`. */
const TABLE_OPTIONS = ["env", "drive"];

type Table = Record<string, unknown>;

function isTable(value: unknown): value is Table {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

function isScalar(value: unknown): value is string | number {
  return typeof value === "string" || typeof value === "number";
}

class ConfigReader {
  constructor(readonly path: string, readonly source: string, readonly context: ValueContext) {}

  read(document: Table): Config {
    const { program = {}, daemon = {}, ...common } = document;
    const programs = new Map<string, Assignment[]>();
    for (const [name, section] of this.#entries(program, ["program"])) {
      this.#addProgram(programs, ["program", name], section);
    }
    return {
      directory: this.context.directory,
      common: this.#options(common, []),
      programs,
      daemon: this.#daemon(daemon),
    };
  }

  #fail(keys: string[], problem: string): never {
    throw failure(this.#about(keys, problem));
  }

  #about(keys: string[], problem: string): string {
    return `${this.path}:${lineOfKey(this.source, keys)}: ${keys.join(".")}: ${problem}`;
  }

  #slip({ name }: OptionSpec, keys: string[], value: unknown): string | undefined {
    const slip = typeof value === "string"
      ? name !== "keys" && escapeSlip(value, this.source)
      : name === "env" &&
        numberSlip(Number(value), this.source.split("\n")[lineOfKey(this.source, keys) - 1]);
    return slip ? this.#about(keys, slip) : undefined;
  }

  #unknown(keys: string[], known: Iterable<string>): never {
    const meant = closestWord(keys.at(-1)!, known);
    const section = keys.length === 1 ? "; a program's section is [program.NAME]" : "";
    this.#fail(keys, `unknown key${meant ? `; did you mean ${meant}?` : `, see dos --help${section}`}`);
  }

  #entries(table: unknown, keys: string[]): [string, unknown][] {
    return isTable(table) ? Object.entries(table) : this.#fail(keys, "must be a section");
  }

  #checking<T>(keys: string[], value: unknown, parse: (text: string) => T): T {
    if (!isScalar(value)) this.#fail(keys, "must be a string or a number");
    try {
      return parse(String(value));
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      this.#fail(keys, `must be ${error.message}, not ${JSON.stringify(value)}`);
    }
  }

  /** Without quotes, TOML takes the extension in `[program.masm.exe]` for a section inside `masm`. */
  #addProgram(programs: Map<string, Assignment[]>, keys: string[], section: unknown): void {
    const own: Table = Object.create(null);
    for (const [key, value] of this.#entries(section, keys)) {
      if (/^(com|exe|bat)$/i.test(key)) this.#addProgram(programs, [...keys, key], value);
      else own[key] = value;
    }
    const name = keys.slice(1).join(".").toLowerCase();
    programs.set(name, [...programs.get(name) ?? [], ...this.#options(own, keys)]);
  }

  #options(table: Table, section: string[]): Assignment[] {
    return Object.entries(table).flatMap(([key, value]) => {
      const keys = [...section, key];
      const spec = OPTIONS_BY_NAME.get(key.replaceAll("_", "-")) ??
        this.#unknown(keys, OPTIONS_BY_NAME.keys());
      if (spec.commandLineOnly) this.#fail(keys, "belongs on the command line or in DOSD_OPTIONS");
      if (!spec.value) {
        return typeof value === "boolean"
          ? [{ spec, value: String(value) }]
          : this.#fail(keys, "must be true or false");
      }
      const checked = (keys: string[], item: unknown, prefix = "") =>
        this.#checking(keys, item, (text) => {
          spec.apply!(defaultOptions(), prefix + text, this.context);
          return { spec, value: prefix + text, warning: this.#slip(spec, keys, item) };
        });
      if (isTable(value) && TABLE_OPTIONS.includes(spec.name)) {
        return Object.entries(value).map(([name, item]) => checked([...keys, name], item, `${name}=`));
      }
      return (spec.repeatable && Array.isArray(value) ? value : [value]).map((item) => checked(keys, item));
    });
  }

  #daemon(table: unknown): DaemonSettings {
    const settings = { ...DEFAULT_DAEMON_SETTINGS };
    for (const [key, value] of this.#entries(table, ["daemon"])) {
      const keys = ["daemon", key];
      const name = key.replaceAll("_", "-");
      if (name === "max-programs") settings.maxPrograms = this.#checking(keys, value, wholeNumber(1, 1024));
      else if (name === "idle-exit") {
        settings.idleExitSeconds = this.#checking(keys, value, limit) ?? Infinity;
      } else this.#unknown(keys, ["max-programs", "idle-exit"]);
    }
    return settings;
  }
}

function parseToml(path: string, source: string): Table {
  // Loaded on demand: most users have no configuration.
  const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);
  const toml: typeof import("smol-toml") = require("smol-toml");
  try {
    return toml.parse(source);
  } catch (error) {
    if (!(error instanceof toml.TomlError)) throw error;
    const line = source.split("\n")[error.line - 1]?.trim().slice(0, 60) ?? "";
    const problem = error.message.split("\n")[0].replace("Invalid TOML document: ", "");
    const advice = /escape/.test(problem) ? `; ${QUOTE_ADVICE}` : "";
    throw failure(`${path}:${error.line}: ${problem}${line && `, in: ${line}`}${advice}`);
  }
}

function readBytes(path: string): Uint8Array {
  try {
    const { isFile, isCharDevice, size } = Deno.statSync(path);
    if (isCharDevice) return new Uint8Array();
    if (!isFile || size > MAX_CONFIG_BYTES) throw new Error("it must be a file of at most 1 MiB");
    return Deno.readFileSync(path);
  } catch (error) {
    throw failure(`cannot read ${path}: ${(error as Error).message}`);
  }
}

/** Takes what editors for DOS and Windows save, too. A legacy code page cannot be guessed, but is harmless in comments. */
function readSource(path: string): string {
  const bytes = readBytes(path);
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  // deno-lint-ignore no-control-regex
  const lines = new TextDecoder(encoding).decode(bytes).replace(/\x1a\s*$/, "").split(/\r\n?|\n/);
  const garbled = lines.findIndex((line) => /^[^#]*[\ufffd\0]/.test(line));
  if (garbled >= 0) throw failure(`${path}:${garbled + 1}: this is not UTF-8; save the file as UTF-8`);
  return lines.join("\n");
}

/** Where a user's configuration is, going by their environment. It is never in the current directory. */
export function configPath(variable: (name: string) => string | undefined): string | undefined {
  const folder = variable("XDG_CONFIG_HOME");
  if (folder?.startsWith("/")) return `${folder}/dosd/config.toml`;
  const home = variable("HOME");
  return home?.startsWith("/") ? `${home}/.config/dosd/config.toml` : undefined;
}

let cached: { path: string; stamp: string; config: Config } | undefined;

/** Undefined if there is no such file. It is read again whenever it has changed. */
export function loadConfig(path: string, context: Omit<ValueContext, "directory">): Config | undefined {
  const stamp = fileStamp(path);
  if (stamp === undefined) return undefined;
  if (cached?.path === path && cached.stamp === stamp) return cached.config;
  const source = readSource(path);
  const directory = path.slice(0, path.lastIndexOf("/"));
  const config = new ConfigReader(path, source, { ...context, directory }).read(parseToml(path, source));
  cached = { path, stamp, config };
  return config;
}
