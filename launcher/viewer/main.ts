/** The viewer process: one request's window, sound and game controller. The daemon starts it. */
import { POLLIN, PollSet } from "../../daemon/host/polling.ts";
import { mapSharedMemory } from "../../daemon/host/shared_memory.ts";
import {
  CANVAS_BYTES,
  canvasIn,
  Channel,
  type Command,
  type Report,
  VIEWER_CANVAS_FD,
  VIEWER_SOCKET_FD,
} from "../../daemon/devices/viewer/protocol.ts";
import type { PictureSize } from "../../daemon/vdd/services/viewer.ts";
import { Controller } from "./controller.ts";
import { Input } from "./input.ts";
import { loadSdl } from "./sdl.ts";
import { Speaker } from "./speaker.ts";
import { Synthesizer } from "./synthesizer.ts";
import { Window } from "./window.ts";

/** For what has no descriptor to wait on: a controller, the synthesizer, and a window that is not on X11. */
const POLL_MS = 12;
/** SDL makes some events itself, after a delay. */
const WINDOW_POLL_MS = 200;
/** How long the notes that a program leaves sounding are played. */
const LAST_NOTES_MS = 300;

const channel = new Channel<Report, Command>(VIEWER_SOCKET_FD);
const canvas = canvasIn(mapSharedMemory(VIEWER_CANVAS_FD, CANVAS_BYTES)!.buffer);
const sdl = loadSdl();

let input: Input | undefined;
let damaged = false;
/** Null where it was wanted and cannot be had. */
let speaker: Speaker | null | undefined;
let synthesizer: Synthesizer | null | undefined;
let controller: Controller | undefined;
let lastJoystick: string | undefined;

function openWindow(title: string, size: PictureSize): void {
  try {
    if (!sdl) throw new Error("SDL2 is not installed (Debian's package is libsdl2-2.0-0)");
    input = new Input(new Window(sdl, title, size), (report) => channel.send(report));
    channel.send({ type: "opened" });
  } catch (error) {
    channel.send({ type: "noWindow", reason: (error as Error).message });
  }
}

function closeWindow(): void {
  input?.release();
  input?.window.destroy();
  input = undefined;
}

function playAudio(samples: Int16Array, sampleRate: number): void {
  if (speaker !== null && speaker?.sampleRate !== sampleRate) {
    speaker?.close();
    speaker = (sdl && Speaker.open(sdl, sampleRate)) ?? null;
    if (!speaker) channel.send({ type: "noAudio" });
  }
  speaker?.stream(samples);
}

function reportJoystick(): void {
  const state = controller?.read(), text = JSON.stringify(state ?? null);
  if (text !== lastJoystick) channel.send({ type: "joystick", state });
  lastJoystick = text;
}

/** A sandbox is not trusted with a size that would have SDL read beyond the canvas. */
function fitsCanvas({ width, height }: PictureSize): boolean {
  return [width, height].every((side) => Number.isInteger(side) && side > 0) &&
    width * height <= canvas.pixels.length;
}

function obey(command: Command): void {
  if ("size" in command && !fitsCanvas(command.size)) return;
  switch (command.type) {
    case "open":
      return openWindow(command.title, command.size);
    case "frame":
      input?.window.load(command.size, canvas.pixels);
      Atomics.store(canvas.busy, 0, 0);
      damaged = true;
      return;
    case "mouseUse":
      return input?.setMouseUse(command.use);
    case "close":
      return closeWindow();
    case "audio":
      return playAudio(command.samples, command.sampleRate);
    case "midi":
      if (synthesizer === undefined) synthesizer = (sdl && Synthesizer.open(sdl)) ?? null;
      return synthesizer?.play(command.bytes);
    case "watchJoystick":
      controller = sdl && new Controller(sdl);
      return reportJoystick();
  }
}

const sources = new PollSet();

function sleep(): void {
  const events = input?.window.eventDescriptor ?? -1;
  const mustPoll = synthesizer || controller || channel.hasBacklog || (input && events < 0);
  sources.clear().add(channel.socket, POLLIN).add(events, POLLIN).wait(
    mustPoll ? POLL_MS : input ? WINDOW_POLL_MS : Infinity,
  );
}

while (!channel.ended) {
  sleep();
  for (let command = channel.receive(); command; command = channel.receive()) obey(command);
  // Drawing may take events off the connection, so the last thing before sleep is a look at those.
  for (; input?.poll() || damaged; damaged = false) input?.window.draw();
  synthesizer?.fill();
  if (controller) reportJoystick();
  channel.flush();
}

closeWindow();
synthesizer?.fill(LAST_NOTES_MS);
for (const one of [speaker, synthesizer?.speaker]) one?.drain();
