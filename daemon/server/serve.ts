import { isCodePage } from "../console/codepage.ts";
import { setUmask } from "../host/processes.ts";
import { encodeHost } from "../host/text.ts";
import { hasSwitch, parseCommandLine } from "../request/command_line.ts";
import { helpText } from "../request/help.ts";
import type { Options } from "../request/options.ts";
import { failure, type Outcome, RequestEnd, Status } from "../request/outcome.ts";
import { resolveOptions } from "../request/resolve.ts";
import type { Vdd } from "../vdd/vdd.ts";
import { VERSION } from "./build.ts";
import type { RemoteCaller } from "./remote_caller.ts";

export type RunProgram = (options: Options, vdds?: readonly Vdd[]) => Outcome;

function print(caller: RemoteCaller, text: string): Outcome {
  const bytes = encodeHost(text);
  if (caller.write(caller.fds[1], bytes) < bytes.length) throw failure("cannot write to standard output");
  return { status: 0 };
}

function start(caller: RemoteCaller, args: readonly string[], run: RunProgram): Outcome | Promise<Outcome> {
  const line = parseCommandLine(args, caller.variables);
  if (hasSwitch(line, "help")) return print(caller, helpText());
  if (hasSwitch(line, "version")) return print(caller, `dosd ${VERSION}\n`);
  if (!caller.cwd.startsWith("/")) throw failure("the current directory no longer exists; change to another");
  const context = { directory: caller.cwd, home: caller.env("HOME"), isCodePage };
  const options = resolveOptions(line, caller.variables, context);
  if (options.timeoutSeconds) caller.setTimeLimit(options.timeoutSeconds);
  setUmask(caller.umask);
  if (options.vddFiles.length === 0 && options.vddDirectories.length === 0) return run(options);
  return runWithModules(options, run);
}

async function runWithModules(options: Options, run: RunProgram): Promise<Outcome> {
  const { loadVddModules } = await import("../vdm/modules/load.ts");
  return run(options, await loadVddModules(options));
}

function outcomeOf(error: unknown): Outcome {
  if (error instanceof RequestEnd) return error.outcome;
  return {
    status: Status.FAILED,
    message: `internal error: ${error instanceof Error ? error.message : error}`,
  };
}

/** Takes a request from its words to its outcome. */
export async function serve(
  caller: RemoteCaller,
  args: readonly string[],
  run: RunProgram,
): Promise<Outcome> {
  try {
    return await start(caller, args, run);
  } catch (error) {
    return outcomeOf(error);
  }
}
