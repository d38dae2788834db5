import assert from "node:assert/strict";

export interface Recording {
  rate: number;
  left: Float32Array;
  right: Float32Array;
}

export function splitStereo(samples: ArrayLike<number>, rate: number, scale = 1): Recording {
  const side = (first: number) =>
    Float32Array.from({ length: samples.length / 2 }, (_, i) => samples[2 * i + first] * scale);
  return { rate, left: side(0), right: side(1) };
}

export function readWav(path: string): Recording {
  const bytes = Deno.readFileSync(path), view = new DataView(bytes.buffer);
  assert.match(new TextDecoder("latin1").decode(bytes.subarray(0, 40)), /^RIFF.{4}WAVEfmt .{20}data$/s);
  assert.deepEqual([view.getUint32(4, true), view.getUint32(40, true)], [
    bytes.length - 8,
    bytes.length - 44,
  ]);
  return splitStereo(new Int16Array(bytes.buffer, 44), view.getUint32(24, true), 1 / 0x8000);
}

export function peak(samples: Float32Array): number {
  return samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
}

/** The part from the first to the last sample that reaches half of the peak. */
export function loudPart(samples: Float32Array): Float32Array {
  const half = peak(samples) / 2, isLoud = (sample: number) => Math.abs(sample) >= half;
  return samples.subarray(samples.findIndex(isLoud), samples.findLastIndex(isLoud) + 1);
}

/** The frequency of a simple wave, from the median distance between its rises through zero. */
export function pitch(samples: Float32Array, rate: number): number {
  const rises: number[] = [], low = -peak(samples) / 8;
  for (let i = 1, armed = false; i < samples.length; i++) {
    armed ||= samples[i - 1] < low;
    if (!armed || samples[i] <= 0) continue;
    rises.push(i - samples[i] / (samples[i] - samples[i - 1]));
    armed = false;
  }
  const periods = rises.slice(1).map((rise, i) => rise - rises[i]).sort((a, b) => a - b);
  return rate / periods[periods.length >> 1];
}

/** The amplitude of one frequency. */
export function amplitudeAt(samples: Float32Array, rate: number, frequency: number): number {
  let real = 0, imaginary = 0;
  samples.forEach((sample, i) => {
    const hann = 1 - Math.cos(2 * Math.PI * i / samples.length), angle = 2 * Math.PI * frequency * i / rate;
    real += sample * hann * Math.cos(angle);
    imaginary += sample * hann * Math.sin(angle);
  });
  return 2 * Math.hypot(real, imaginary) / samples.length;
}
