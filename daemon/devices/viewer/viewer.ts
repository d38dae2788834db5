import { ABSOLUTE, statusAt } from "../../host/files.ts";
import { Signal } from "../../host/libc.ts";
import { POLLIN, pollOne } from "../../host/polling.ts";
import { RequestEnd } from "../../request/outcome.ts";
import type { Cancel, Vdm } from "../../vdd/vdd.ts";
import { startViewer, type ViewerProcess } from "./process.ts";
import { type Command, MAX_AUDIO_SAMPLES, MAX_MIDI_BYTES, type Report } from "./protocol.ts";
import type {
  JoystickState,
  MouseUse,
  PictureSize,
  Viewer,
  ViewerWindow,
} from "../../vdd/services/viewer.ts";

const OPENING_LIMIT_MS = 30_000;
const JOYSTICK_LIMIT_MS = 2000;
const BACKLOG_RETRY_MS = 10;
const MAX_CONTROLLERS = 16;

/** Spares the many programs that probe the game port the start of a process. */
function hasControllerDevice(): boolean {
  // Name by name, since a confined process cannot list the directory.
  const paths = Array.from({ length: MAX_CONTROLLERS }, (_, index) => `/dev/input/js${index}`);
  return paths.some((path) => typeof statusAt(ABSOLUTE, path) !== "number");
}

class Window implements ViewerWindow {
  isOpen = false;
  #mouseUse: MouseUse = "none";

  constructor(readonly viewer: ViewerClient, readonly process: ViewerProcess, readonly onInput: () => void) {}

  canvas(): Int32Array | undefined {
    const { busy, pixels } = this.process.canvas;
    return Atomics.load(busy, 0) ? undefined : pixels;
  }

  present({ width, height }: PictureSize): void {
    Atomics.store(this.process.canvas.busy, 0, 1);
    this.viewer.send({ type: "frame", size: { width, height } });
  }

  setMouseUse(use: MouseUse): void {
    if (use !== this.#mouseUse) this.viewer.send({ type: "mouseUse", use: this.#mouseUse = use });
  }

  close(): void {
    this.viewer.closeWindow();
  }
}

/** The request's side of the viewer. */
export class ViewerClient implements Viewer {
  /** A string says why there is none. */
  #process?: ViewerProcess | string;
  #window?: Window;
  #hasAudio = true;
  #joystick?: { state?: JoystickState; known: boolean };
  #cancelWatch?: Cancel;
  #cancelRetry?: Cancel;
  #cancelOpening?: Cancel;
  #finished = false;

  constructor(readonly vdm: Vdm) {}

  get hasDisplay(): boolean {
    return ["DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"].some((name) => this.vdm.host.env(name));
  }

  openWindow(title: string, { width, height }: PictureSize, onInput: () => void): ViewerWindow {
    if (!this.hasDisplay) {
      this.#failWindow("there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set)");
    }
    const { vdm } = this, process = this.#started();
    if (typeof process === "string") this.#failWindow(process);
    this.send({ type: "open", title, size: { width, height } });
    this.#cancelOpening = vdm.at(
      vdm.now() + OPENING_LIMIT_MS,
      () => this.#failWindow("the display does not answer"),
    );
    return this.#window = new Window(this, process, onInput);
  }

  closeWindow(): void {
    this.#cancelOpening?.();
    this.#window = undefined;
    this.send({ type: "close" });
  }

  playAudio(samples: Int16Array, sampleRate: number): void {
    for (let at = 0; this.#hasAudio && at < samples.length; at += MAX_AUDIO_SAMPLES) {
      this.send({ type: "audio", sampleRate, samples: samples.subarray(at, at + MAX_AUDIO_SAMPLES) });
    }
  }

  playMidi(message: Uint8Array): void {
    if (this.#hasAudio && message.length <= MAX_MIDI_BYTES) this.send({ type: "midi", bytes: [...message] });
  }

  joystick(): JoystickState | undefined {
    if (!this.#joystick) {
      this.#joystick = { known: false };
      if (hasControllerDevice()) this.#awaitJoystick();
    }
    return this.#joystick.state;
  }

  send(command: Command): void {
    const process = this.#started();
    if (typeof process === "string") return;
    process.channel.send(command);
    this.#retryBacklog(process);
  }

  /** Sound devices may still hand over their last samples, but too late to start a process for them. */
  finish(): void {
    this.#finished = true;
    this.#release("the request is over");
  }

  #started(): ViewerProcess | string {
    if (this.#process === undefined && !this.#finished) {
      const process = startViewer(this.vdm.host.environment());
      if (typeof process === "string") return this.#process = `the viewer did not start (${process})`;
      this.#cancelWatch = this.vdm.watch(process.channel.socket, () => this.#receive(process));
      this.#process = process;
    }
    return this.#process!;
  }

  #release(reason: string): void {
    this.#cancelWatch?.();
    this.#cancelRetry?.();
    if (typeof this.#process === "object") this.#process.release();
    this.#process = reason;
    this.#hasAudio = false;
  }

  #retryBacklog(process: ViewerProcess): void {
    if (!process.channel.hasBacklog || this.#cancelRetry) return;
    this.#cancelRetry = this.vdm.at(this.vdm.now() + BACKLOG_RETRY_MS, () => {
      this.#cancelRetry = undefined;
      process.channel.flush();
      this.#retryBacklog(process);
    });
  }

  /** Programs probe for a joystick once, so the first answer has to be the true one. */
  #awaitJoystick(): void {
    this.send({ type: "watchJoystick" });
    const deadline = this.vdm.now() + JOYSTICK_LIMIT_MS;
    while (typeof this.#process === "object" && !this.#joystick!.known && this.vdm.now() < deadline) {
      if (pollOne(this.#process.channel.socket, POLLIN, deadline - this.vdm.now())) {
        this.#receive(this.#process);
      }
    }
  }

  #receive({ channel }: ViewerProcess): void {
    for (let report = channel.receive(); report; report = channel.receive()) this.#handle(report);
    if (!channel.ended) return;
    this.#release("the viewer has died");
    if (this.#joystick) this.#joystick.state = undefined;
    if (this.#window) {
      this.vdm.fail("the program's window is gone: its viewer process or its display has ended");
    }
  }

  #handle(report: Report): void {
    const { vdm } = this, window = this.#window;
    if (report.type === "noAudio") this.#hasAudio = false;
    else if (report.type === "joystick") this.#joystick = { state: report.state, known: true };
    // A window that has just closed still reports the keys that it releases.
    else if (report.type === "keys") vdm.service("keyboard").send(report.bytes);
    else if (report.type === "button") vdm.service("mouse").setButton(report.button, report.pressed);
    else if (report.type === "moveTo") vdm.service("mouse").moveTo(report.x, report.y);
    else if (report.type === "moveBy") vdm.service("mouse").moveBy(report.dx, report.dy);
    else if (!window) return;
    else if (report.type === "noWindow") this.#failWindow(report.reason);
    else if (report.type === "closedByUser") throw new RequestEnd({ status: 128 + Signal.HUP });
    else {
      window.isOpen = true;
      this.#cancelOpening?.();
    }
    window?.onInput();
  }

  #failWindow(reason: string): never {
    const advice = this.vdm.options.window
      ? "use --screenshot FILE.png in place of --window"
      : "run it with --screenshot FILE.png";
    return this.vdm.fail(`the program needs a window, but ${reason}; to do without one, ${advice}`);
  }
}
