import type { CommandLine } from "./command_line.ts";
import type { HostEnvironment } from "./environment.ts";
import { type Assignment, BadValue, type ValueContext } from "./option_table.ts";
import { defaultOptions, type Options } from "./options.ts";
import { failure } from "./outcome.ts";

function applyAll(options: Options, assignments: readonly Assignment[], context: ValueContext, origin = "") {
  for (const { spec, value } of assignments) {
    try {
      spec.apply?.(options, value, context);
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      throw failure(`${origin}--${spec.name} must be ${error.message}, not ${JSON.stringify(value)}`);
    }
  }
}

/** Lays the command line over DOSD_OPTIONS over the `DOS_` variables over config.toml. */
export function resolveOptions(
  line: CommandLine,
  environment: HostEnvironment,
  context: ValueContext,
): Options {
  const options = defaultOptions(line.command);
  for (const [name, value] of environment.withPrefix("DOS_")) {
    options.variables.set(name.toUpperCase(), value);
  }
  applyAll(options, line.inherited, context, "DOSD_OPTIONS: ");
  applyAll(options, line.given, context);
  return options;
}
