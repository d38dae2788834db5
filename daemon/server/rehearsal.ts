import { closeDescriptor } from "../host/descriptors.ts";
import { Open } from "../host/files.ts";
import { openRaw } from "../host/raw_files.ts";
import { socketPair } from "../host/sockets.ts";
import { ROM_FOLDER } from "../guest/rom.ts";
import type { Outcome } from "../request/outcome.ts";
import type { Runner } from "../vdm/runner.ts";
import { Channel } from "./protocol.ts";
import { RemoteCaller } from "./remote_caller.ts";
import { execute, serve } from "./serve.ts";

/**
 * Serves a request of this thread's own, for `roms/chores.asm`. V8 compiles each function when it is first called,
 * which would otherwise take a third of the first real command's time.
 */
export async function rehearseRequest(runner: Runner): Promise<Outcome> {
  const nowhere = openRaw("/dev/null", Open.READ_WRITE), [near, far] = socketPair();
  const caller = new RemoteCaller(
    Deno.pid,
    {
      buildId: "",
      view: "",
      cwd: ROM_FOLDER,
      args: ["--timeout=1", "chores.rom", "./chores.rom"],
      environment: "\0",
      umask: 0o077,
      ignoresSigpipe: false,
      fds: [nowhere, nowhere, nowhere],
    },
    new Channel(near),
    -1,
  );
  const outcome = await serve(
    caller,
    (options) => execute(caller, options, () => runner.run({ caller, options }).outcome),
  );
  [nowhere, near, far].forEach(closeDescriptor);
  runner.prepare();
  return outcome;
}
