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

type Run<T> = (given: T) => Outcome | Promise<Outcome>;

function print(caller: RemoteCaller, text: string): Outcome {
  const bytes = encodeHost(text);
  if (caller.write(caller.fds[1], bytes) < bytes.length) throw failure("cannot write to standard output");
  return { status: 0 };
}

function start(caller: RemoteCaller, run: Run<Options>): Outcome | Promise<Outcome> {
  const line = parseCommandLine(caller.request.args, caller.variables);
  if (hasSwitch(line, "help")) return print(caller, helpText());
  if (hasSwitch(line, "version")) return print(caller, `dosd ${VERSION}\n`);
  if (!caller.cwd.startsWith("/")) throw failure("the current directory no longer exists; change to another");
  const context = { directory: caller.cwd, home: caller.env("HOME"), isCodePage };
  const options = resolveOptions(line, caller.variables, context);
  setUmask(caller.umask);
  return run(options);
}

function outcomeOf(error: unknown): Outcome {
  if (error instanceof RequestEnd) return error.outcome;
  return {
    status: Status.FAILED,
    message: `internal error: ${error instanceof Error ? error.message : error}`,
  };
}

/** Takes a request from its words to its outcome. */
export async function serve(caller: RemoteCaller, run: Run<Options>): Promise<Outcome> {
  try {
    return await start(caller, run);
  } catch (error) {
    return outcomeOf(error);
  }
}

/** Runs a request on this thread, with its time limit and its modules. */
export async function execute(
  caller: RemoteCaller,
  options: Options,
  run: Run<readonly Vdd[] | undefined>,
): Promise<Outcome> {
  try {
    if (options.timeoutSeconds) caller.setTimeLimit(options.timeoutSeconds);
    const hasModules = options.vddFiles.length > 0 || (options.vddDirectories.length > 0 && !options.sandbox);
    if (!hasModules) return await run(undefined);
    const { runWithModules } = await import("../vdm/modules/request.ts");
    return await runWithModules(caller, options, run);
  } catch (error) {
    return outcomeOf(error);
  }
}

/** Only then may a session keep what the request has made of its VDM. */
export function endedWell(caller: RemoteCaller, outcome: Outcome): boolean {
  return outcome.message === undefined && outcome.signal === undefined && !caller.end;
}
