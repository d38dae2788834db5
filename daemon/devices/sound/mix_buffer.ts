/**
 * The sum of all sound that has not been played yet. Each input sample is added as a windowed sinc at its
 * exact time, so sources need no resampler of their own, and rates may change at any sample.
 */
import { lazy } from "../../common/lazy.ts";

export const OUTPUT_RATE = 44_100;
export const FRAMES_PER_MS = OUTPUT_RATE / 1000;

const CAPACITY = 0x8000;
/** The kernel's reach to each side, in samples of the slower rate, and its table's steps for each. */
const REACH = 10;
const STEPS = 2048;
/** As a share of the slower rate's Nyquist frequency. */
const CUTOFF = 0.9;
/** Steps decay to nothing, as through a speaker's coupling capacitor of 10 Hz. */
const LEAK = 1 - 2 * Math.PI * 10 / OUTPUT_RATE;

const kernelTable = lazy(() =>
  Float32Array.from({ length: 2 * REACH * STEPS + 1 }, (_, i) => {
    const x = i / STEPS - REACH, angle = Math.PI * x / REACH;
    const blackman = 0.42 + 0.5 * Math.cos(angle) + 0.08 * Math.cos(2 * angle);
    return blackman * (x === 0 ? CUTOFF : Math.sin(Math.PI * CUTOFF * x) / (Math.PI * x));
  })
);

function toSample(level: number): number {
  return Math.max(-0x8000, Math.min(0x7fff, Math.round(level * 0x8000)));
}

export class MixBuffer {
  /** The number of the first frame in the buffer, counted from time 0. */
  first = 0;
  readonly #kernel = kernelTable();
  readonly #frames = new Float32Array(CAPACITY * 2);
  readonly #steps = new Float32Array(CAPACITY);
  /** How many frames may hold anything. */
  #used = 0;
  #level = 0;

  get isSilent(): boolean {
    return this.#used === 0 && Math.abs(this.#level) < 1e-5;
  }

  addFrames(samples: Float32Array, rate: number, startTime: number): void {
    const kernel = this.#kernel, frames = this.#frames;
    const spacing = OUTPUT_RATE / rate, stretch = Math.max(1, spacing), gain = Math.min(1, spacing);
    const reach = REACH * stretch, stride = STEPS / stretch, start = startTime * FRAMES_PER_MS - this.first;
    let last = -1;
    for (let i = 0; i < samples.length; i += 2) {
      const left = samples[i] * gain, right = samples[i + 1] * gain;
      if (left === 0 && right === 0) continue;
      const edge = start + (i >> 1) * spacing - reach, from = Math.max(0, Math.ceil(edge));
      last = Math.min(CAPACITY - 1, Math.floor(edge + 2 * reach));
      for (let frame = from, at = (from - edge) * stride + 0.5; frame <= last; frame++, at += stride) {
        const weight = kernel[at | 0];
        frames[frame * 2] += left * weight;
        frames[frame * 2 + 1] += right * weight;
      }
    }
    this.#used = Math.max(this.#used, last + 1);
  }

  addStep(change: number, time: number): void {
    const edge = Math.max(0, time * FRAMES_PER_MS - this.first - REACH);
    const last = Math.min(CAPACITY - 1, Math.floor(edge + 2 * REACH));
    for (let frame = Math.ceil(edge); frame <= last; frame++) {
      this.#steps[frame] += change * this.#kernel[Math.round((frame - edge) * STEPS)];
    }
    this.#used = Math.max(this.#used, last + 1);
  }

  /** Removes the first frames, as interleaved 16-bit stereo. */
  take(count: number): Int16Array {
    const frames = this.#frames, steps = this.#steps, samples = new Int16Array(count * 2);
    let level = this.#level;
    for (let frame = 0; frame < count; frame++) {
      level = level * LEAK + steps[frame];
      samples[frame * 2] = toSample(frames[frame * 2] + level);
      samples[frame * 2 + 1] = toSample(frames[frame * 2 + 1] + level);
    }
    const used = this.#used, left = Math.max(0, used - count);
    frames.copyWithin(0, count * 2, used * 2).fill(0, left * 2, used * 2);
    steps.copyWithin(0, count, used).fill(0, left, used);
    this.#used = left;
    this.#level = Math.abs(level) < 1e-9 ? 0 : level;
    this.first += count;
    return samples;
  }

  /** Drops everything and goes on from another frame. */
  skipTo(frame: number): void {
    this.take(this.#used);
    this.#level = 0;
    this.first = frame;
  }
}
