/** `dos` in TypeScript: for `--no-daemon`, and for systems without a C compiler. */
import { Signal } from "../daemon/host/libc.ts";
import { setUmask } from "../daemon/host/processes.ts";
import { socketPair } from "../daemon/host/sockets.ts";
import { decodeHost } from "../daemon/host/text.ts";
import { currentView } from "../daemon/host/view.ts";
import { hasSwitch, parseCommandLine } from "../daemon/request/command_line.ts";
import { HostEnvironment } from "../daemon/request/environment.ts";
import { BUILD_ID } from "../daemon/server/build.ts";
import type { LaunchRequest } from "../daemon/server/launch_request.ts";
import { Channel } from "../daemon/server/protocol.ts";
import { connectOrStart, socketPath, tagOfView } from "./connect.ts";
import { Relay } from "./relay.ts";

const ATTEMPTS = 12;

const block = "\0" + decodeHost(Deno.readFileSync("/proc/self/environ"));
/** Deno accepts neither all bytes in arguments nor a deleted directory, so `runtime.sh` sends them as variables. */
const passed = new HostEnvironment(block).withPrefix("DOSD_CLIENT_");

function wasIgnored(signal: number): boolean {
  return (BigInt(`0x${passed.get("IGNORED") ?? 0}`) >> BigInt(signal - 1) & 1n) === 1n;
}

function ownRequest(): LaunchRequest {
  const umask = setUmask(0);
  setUmask(umask);
  const closed = passed.get("CLOSED") ?? "";
  const [input, output, error] = [0, 1, 2].map((fd) => closed.includes(String(fd)) ? -1 : fd);
  return {
    buildId: BUILD_ID,
    view: currentView(),
    cwd: passed.get("CWD") ?? "",
    args: Array.from({ length: Number(passed.get("ARGC")) }, (_, index) => passed.get(String(index)) ?? ""),
    environment: block.replace(/\0DENO_(DIR|NO_UPDATE_CHECK)=[^\0]*/g, "").replaceAll(
      "\0DOSD_CLIENT_OWN_",
      "\0",
    )
      .replace(/\0DOSD_CLIENT_[^\0]*/g, ""),
    umask,
    ignoresSigpipe: wasIgnored(Signal.PIPE),
    fds: [input, output, error],
  };
}

async function runAlone(relay: Relay): Promise<void> {
  const [near, far] = socketPair();
  const worker = new Worker(import.meta.resolve("../daemon/server/lone_worker.ts"), {
    type: "module",
    name: String(far),
  });
  worker.onerror = (event) => relay.fail(`internal error: ${event.message}`);
  await relay.run(new Channel(near));
}

async function runOnDaemon(relay: Relay, { cwd, view }: LaunchRequest): Promise<void> {
  let path = socketPath(cwd);
  for (let attempt = 0, hasReplacedDaemon = false; attempt < ATTEMPTS; attempt++) {
    const channel = connectOrStart(path);
    const { type, socketTag } = await relay.run(channel, path);
    if (type === "foreign") path = socketPath(cwd, socketTag || tagOfView(view));
    else if (socketTag && hasReplacedDaemon) path = socketPath(cwd, socketTag);
    else if (socketTag) hasReplacedDaemon = true;
    channel.close();
  }
  relay.fail(`the daemon does not start; see ${path}.log, or run dosd doctor`);
}

const request = ownRequest();
const relay = new Relay(request, wasIgnored);
try {
  const line = parseCommandLine(request.args, new HostEnvironment(request.environment));
  await (hasSwitch(line, "no-daemon") ? runAlone(relay) : runOnDaemon(relay, request));
} catch (error) {
  relay.fail((error as Error).message);
}
