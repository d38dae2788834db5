import { nap } from "../../daemon/host/polling.ts";
import { type Sdl, Subsystem } from "./sdl.ts";

const FORMAT_S16 = 0x8010;
const DEVICE_FRAMES = 512;
const FRAME_BYTES = 4;

/** The head start that lets a stream survive the sender's hiccups. */
const LEAD_MS = 60;
/** Beyond this the sender's clock is ahead of the card's, and a frame of each chunk is left out. */
const TRIM_ABOVE_MS = 120;
const DROP_ABOVE_MS = 1000;

/** What the device still holds when its queue is empty. */
const DEVICE_DELAY_MS = 50;
/** A device that takes nothing for so long is given up. */
const STALL_MS = 3000;

/** One stream of 16-bit stereo on the default sound device. */
export class Speaker {
  private constructor(readonly sdl: Sdl, readonly device: number, readonly sampleRate: number) {}

  /** Undefined where there is no sound device. */
  static open(sdl: Sdl, sampleRate: number): Speaker | undefined {
    if (sdl.SDL_InitSubSystem(Subsystem.AUDIO) !== 0) return undefined;
    // An `SDL_AudioSpec` without a callback: the rate, the format and the channels, the buffer's frames.
    const wanted = Uint32Array.of(sampleRate, FORMAT_S16 | (2 << 16), DEVICE_FRAMES, 0, 0, 0, 0, 0);
    const device = sdl.SDL_OpenAudioDevice(null, 0, wanted, null, 0);
    if (device === 0) return undefined;
    sdl.SDL_PauseAudioDevice(device, 0);
    return new Speaker(sdl, device, sampleRate);
  }

  get queuedMs(): number {
    return this.sdl.SDL_GetQueuedAudioSize(this.device) / FRAME_BYTES / this.sampleRate * 1000;
  }

  silence(milliseconds: number): Int16Array<ArrayBuffer> {
    return new Int16Array(Math.ceil(milliseconds / 1000 * this.sampleRate) * 2);
  }

  queue(samples: Int16Array): void {
    this.sdl.SDL_QueueAudio(this.device, samples as Int16Array<ArrayBuffer>, samples.byteLength);
  }

  /** Plays a stream that arrives in real time, and keeps its delay in bounds. */
  stream(samples: Int16Array): void {
    const { queuedMs } = this;
    if (queuedMs === 0) this.queue(this.silence(LEAD_MS));
    if (queuedMs < DROP_ABOVE_MS) this.queue(queuedMs > TRIM_ABOVE_MS ? samples.subarray(2) : samples);
  }

  /** Closes the device once it has played what is queued. On a busy host that takes longer than the sound lasts. */
  drain(): void {
    for (let left = Infinity, deadline = Infinity; left > 0 && performance.now() < deadline;) {
      const { queuedMs } = this;
      if (queuedMs < left) deadline = performance.now() + STALL_MS;
      left = queuedMs;
      nap(DEVICE_DELAY_MS);
    }
    this.close();
  }

  close(): void {
    this.sdl.SDL_CloseAudioDevice(this.device);
  }
}
