/**
 * What a request and its viewer process say to each other. Each packet on the socket is one message, in
 * JSON or, for audio, in binary. Frames lie in shared memory. When the socket closes, the viewer exits.
 */
import { Errno } from "../../host/libc.ts";
import { receivePacket, sendPacket } from "../../host/packets.ts";
import type { JoystickState, MouseUse, PictureSize } from "../../vdd/services/viewer.ts";

export const VIEWER_SOCKET_FD = 3;
export const VIEWER_CANVAS_FD = 4;

export type Command =
  | { type: "open"; title: string; size: PictureSize }
  | { type: "frame"; size: PictureSize }
  | { type: "mouseUse"; use: MouseUse }
  | { type: "close" }
  | { type: "audio"; sampleRate: number; samples: Int16Array }
  | { type: "midi"; bytes: number[] }
  | { type: "watchJoystick" };

export type Report =
  | { type: "opened" }
  | { type: "noWindow"; reason: string }
  | { type: "closedByUser" }
  | { type: "keys"; bytes: number[] }
  | { type: "moveTo"; x: number; y: number }
  | { type: "moveBy"; dx: number; dy: number }
  | { type: "button"; button: number; pressed: boolean }
  | { type: "joystick"; state?: JoystickState }
  | { type: "noAudio" };

const MAX_PACKET = 0x1_0000;
const AUDIO_HEADER = 8;
export const MAX_AUDIO_SAMPLES = 0x4000;
export const MAX_MIDI_BYTES = 0x2000;
/** Messages that wait for a slow peer; more than this, and it is taken for stuck. */
const MAX_BACKLOG = 0x4000;

/** The most that a CRTC can show, after one word that says whether the viewer still needs the frame. */
export const CANVAS_BYTES = 64 + 256 * 9 * 1024 * 4;

export interface Canvas {
  readonly busy: Int32Array;
  readonly pixels: Int32Array<ArrayBuffer>;
}

export function canvasIn(buffer: ArrayBuffer): Canvas {
  return { busy: new Int32Array(buffer, 0, 1), pixels: new Int32Array(buffer, 64) };
}

const encoder = new TextEncoder();
const decoder = new TextDecoder();

function encode(message: Command | Report): Uint8Array<ArrayBuffer> {
  if (message.type !== "audio") return encoder.encode(JSON.stringify(message));
  const packet = new Uint8Array(AUDIO_HEADER + message.samples.byteLength);
  new Uint32Array(packet.buffer, 0, 2)[1] = message.sampleRate;
  new Int16Array(packet.buffer, AUDIO_HEADER).set(message.samples);
  return packet;
}

function decode(packet: Uint8Array): Command | Report {
  if (packet[0] !== 0) return JSON.parse(decoder.decode(packet));
  const { buffer } = packet.slice();
  return {
    type: "audio",
    sampleRate: new Uint32Array(buffer, 0, 2)[1],
    samples: new Int16Array(buffer, AUDIO_HEADER),
  };
}

/** One end of the socket. It never blocks: what the peer has no room for waits, but audio is dropped. */
export class Channel<Out extends Command | Report, In extends Command | Report> {
  /** Set once the peer has gone, and all that it sent has been received. */
  ended = false;
  readonly #backlog: Uint8Array<ArrayBuffer>[] = [];
  readonly #buffer = new Uint8Array(MAX_PACKET);

  constructor(readonly socket: number) {}

  get hasBacklog(): boolean {
    return this.#backlog.length > 0;
  }

  send(message: Out): void {
    this.flush();
    const limit = message.type === "audio" ? 1 : MAX_BACKLOG;
    if (this.#backlog.length < limit) this.#backlog.push(encode(message));
    this.flush();
  }

  flush(): void {
    while (this.hasBacklog && sendPacket(this.socket, this.#backlog[0]) !== -Errno.EAGAIN) {
      this.#backlog.shift();
    }
  }

  receive(): In | undefined {
    let length = receivePacket(this.socket, this.#buffer);
    // A peer that left with packets unread causes one reset, ahead of its own last words.
    if (length === -Errno.ECONNRESET) length = receivePacket(this.socket, this.#buffer);
    if (length > 0) return decode(this.#buffer.subarray(0, length)) as In;
    this.ended = length !== -Errno.EAGAIN && length !== -Errno.EINTR;
    return undefined;
  }
}
