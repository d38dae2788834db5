/** The thread that runs the one program of `dos --no-daemon`. Its name is its end of a socket pair. */
import { Runner } from "../vdm/runner.ts";
import { parseLaunch } from "./launch_request.ts";
import { Channel, sendOutcome } from "./protocol.ts";
import { RemoteCaller } from "./remote_caller.ts";
import { serve } from "./serve.ts";

const channel = new Channel(Number((self as unknown as { name: string }).name));
const request = parseLaunch(channel, channel.receive(Infinity)!)!;
const caller = new RemoteCaller(Deno.pid, request, channel, -1);
sendOutcome(
  channel,
  await serve(caller, request.args, (options, vdds) => new Runner().run({ caller, options, vdds }).outcome),
);
