import { reapLater, spawnChild } from "../../host/children.ts";
import { closeDescriptor } from "../../host/descriptors.ts";
import { describeErrno } from "../../host/libc.ts";
import { packetPair } from "../../host/packets.ts";
import { Open } from "../../host/files.ts";
import { openRaw } from "../../host/raw_files.ts";
import { createSharedMemory, mapSharedMemory } from "../../host/shared_memory.ts";
import { warden } from "../../host/warden.ts";
import { type Canvas, CANVAS_BYTES, canvasIn, Channel, type Command, type Report } from "./protocol.ts";

/** Deno runs TypeScript inside node_modules, where npm installs us, only with the last of these. */
const DENO_FLAGS = "--allow-all --quiet --no-check --no-config --no-lock --node-modules-dir=none";

export interface ViewerProcess {
  readonly channel: Channel<Command, Report>;
  readonly canvas: Canvas;
  /** Lets go of it. It plays the sound that it has left, and exits. */
  release(): void;
}

/** The caller's, but its own settings for Deno are not meant for us. */
function viewerEnvironment(caller: ReadonlyMap<string, string>): string[] {
  const cache = Deno.env.get("DENO_DIR");
  return [
    ...[...caller].filter(([name]) => !/^(DENO_|NODE_OPTIONS$)/.test(name)).map(([name, value]) =>
      `${name}=${value}`
    ),
    ...cache ? [`DENO_DIR=${cache}`] : [],
    "DENO_NO_UPDATE_CHECK=1",
  ];
}

/**
 * Starts a viewer in a session of its own, with none of the caller's descriptors, so that it holds up no
 * pipeline and gets no signal from the terminal. The result is its socket and its canvas, or why not.
 */
export function spawnViewer(environment: ReadonlyMap<string, string>): number[] | string {
  const ends = packetPair();
  if (typeof ends === "number") return describeErrno(ends);
  const [ours, theirs] = ends;
  const nowhere = openRaw("/dev/null", Open.READ_WRITE);
  const shared = createSharedMemory("dosd-canvas", CANVAS_BYTES);
  const entry = new URL("../../../launcher/viewer/main.ts", import.meta.url).href;
  const pid = [nowhere, shared].find((fd) => fd < 0) ?? spawnChild({
    file: Deno.execPath(),
    argv: ["dosd-viewer", "run", ...DENO_FLAGS.split(" "), entry],
    environment: viewerEnvironment(environment),
    cwd: "/",
    fds: [nowhere, nowhere, nowhere, theirs, shared],
    closesOthers: true,
    newSession: true,
  });
  [theirs, nowhere].forEach(closeDescriptor);
  if (pid < 0) {
    [ours, shared].forEach(closeDescriptor);
    return describeErrno(pid);
  }
  reapLater(pid);
  return [ours, shared];
}

/** A viewer for this request, or why there is none. A confined process cannot start one itself. */
export function startViewer(environment: ReadonlyMap<string, string>): ViewerProcess | string {
  const fds = warden ? warden.run("viewer") : spawnViewer(environment);
  if (typeof fds === "string") return fds;
  const [socket, shared] = fds, memory = mapSharedMemory(shared, CANVAS_BYTES);
  closeDescriptor(shared);
  const release = () => {
    closeDescriptor(socket);
    memory?.unmap();
  };
  if (memory) return { channel: new Channel(socket), canvas: canvasIn(memory.buffer), release };
  release();
  return "out of memory";
}
