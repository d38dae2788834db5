/** The thread that runs the one program of `dos --no-daemon`. Its name is its end of a socket pair. */
import { Signal } from "../host/libc.ts";
import { blockInThisThread } from "../host/signals.ts";
import { temporaryParent } from "../host/temporary_directory.ts";
import { Runner } from "../vdm/runner.ts";
import { parseLaunch } from "./launch_request.ts";
import type { Message } from "./messages.ts";
import { Channel, sendOutcome } from "./protocol.ts";
import { RemoteCaller } from "./remote_caller.ts";
import { runApart, runsApart } from "./sandbox/run.ts";
import { execute, serve } from "./serve.ts";

// As in the daemon, a job in the background is stopped by its relay and not in the middle of a system call.
blockInThisThread(Signal.TTIN, Signal.TTOU);
const channel = new Channel(Number((self as unknown as { name: string }).name));
const request = parseLaunch(channel, channel.receive(Infinity) as Message<"launch">)!;
const caller = new RemoteCaller(Deno.pid, request, channel, -1);
const outcome = await serve(
  caller,
  (options) =>
    runsApart(options)
      ? runApart(caller, options, { temporaryParent: temporaryParent(caller.env("TMPDIR")) }).outcome
      : execute(caller, options, (vdds) => new Runner().run({ caller, options, vdds }).outcome),
);
sendOutcome(channel, outcome);
