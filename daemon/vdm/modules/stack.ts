import { descriptorType } from "../../host/stream_descriptors.ts";
import { encodeHost } from "../../host/text.ts";
import type { Caller } from "../../request/caller.ts";
import { type Outcome, RequestEnd } from "../../request/outcome.ts";

/** Frames in Deno, and in dosd's sources or their bundles. */
const OWN_FRAME =
  /\b(ext|node):|<anonymous>\)$|\/daemon\/(vdm|server|cpu|dos|guest|shell|dpmi)\/|\/bundle\/\w+\.js:|wasm:/;

function framesOf({ stack = "" }: Error): string[] {
  return stack.replace(/file:\/\/|\?version=[\d-]*/g, "").split("\n").filter((line) => /^\s+at /.test(line));
}

/**
 * Shows on a terminal the stack of the module that threw, ahead of the outcome's one line.
 * DOSD_BACKTRACE asks for the stack wherever stderr goes, and with dosd's own frames.
 */
export function explainFailure(outcome: Outcome, thrown: unknown, caller: Caller): Outcome {
  const error = thrown instanceof RequestEnd ? thrown.cause : thrown;
  if (!(error instanceof Error)) return outcome;
  const frames = framesOf(error), theirs = frames.filter((frame) => !OWN_FRAME.test(frame));
  const showsAll = Boolean(caller.env("DOSD_BACKTRACE"));
  if (showsAll || (theirs.length > 0 && descriptorType(caller.fds[2]) === "terminal")) {
    caller.write(caller.fds[2], encodeHost([`${error}`, ...showsAll ? frames : theirs, ""].join("\n")));
  }
  return outcome;
}
