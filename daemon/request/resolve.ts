import type { CommandLine } from "./command_line.ts";
import { type Config, configPath, loadConfig } from "./config.ts";
import type { HostEnvironment } from "./environment.ts";
import type { Assignment } from "./option_table.ts";
import { type Command, defaultOptions, type Options } from "./options.ts";
import { failure } from "./outcome.ts";
import { BadValue, type ValueContext } from "./values.ts";

function applyAll(options: Options, assignments: readonly Assignment[], context: ValueContext, origin = "") {
  // A later layer wins, so its directories are searched first.
  const earlierDirectories = assignments.length > 0 ? options.programDirectories.splice(0) : [];
  for (const { spec, value, warning } of assignments) {
    if (warning) options.warnings.push(warning);
    try {
      spec.apply?.(options, value, context);
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      throw failure(`${origin}--${spec.name} must be ${error.message}, not ${JSON.stringify(value)}`);
    }
  }
  options.programDirectories.push(...earlierDirectories);
}

/** The sections for the command's program: the one without an extension, then the one with it. */
function sectionsFor(command: Command, { programs }: Config): Assignment[] {
  if (command.kind === "prompt" || programs.size === 0) return [];
  const path = command.kind === "program" ? command.name : /^[\s@]*([^\s/<>|]*)/.exec(command.line)![1];
  const name = path.replace(/^.*[/\\:]/s, "").toLowerCase();
  const stem = name.replace(/\.(com|exe|bat)$/, "");
  const names = stem === name ? [stem, `${stem}.com`, `${stem}.exe`, `${stem}.bat`] : [stem, name];
  return names.flatMap((name) => programs.get(name) ?? []);
}

/** Lays the command line over DOSD_OPTIONS over the `DOS_` variables over config.toml. */
export function resolveOptions(
  line: CommandLine,
  environment: HostEnvironment,
  context: ValueContext,
): Options {
  const options = defaultOptions(line.command);
  const path = configPath((name) => environment.get(name));
  const config = path && loadConfig(path, context);
  if (config) {
    for (const assignments of [config.common, sectionsFor(line.command, config)]) {
      applyAll(options, assignments, { ...context, directory: config.directory });
    }
  }
  for (const [name, value] of environment.withPrefix("DOS_")) {
    options.variables.set(name.toUpperCase(), value);
  }
  applyAll(options, line.inherited, context, "DOSD_OPTIONS: ");
  applyAll(options, line.given, context);
  return options;
}
