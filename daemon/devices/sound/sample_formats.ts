/** How the bytes of a DMA transfer become stereo frames. */

export interface SampleFormat {
  /** 8 or 16; or 4, 3 or 2 for Creative's ADPCM, where 3 stands for three samples in a byte. */
  bits: number;
  signed?: boolean;
  stereo?: boolean;
}

export function bytesPerFrame({ bits, stereo }: SampleFormat): number {
  return bits >= 8 ? bits / 8 * (stereo ? 2 : 1) : 1 / Math.ceil(8 / bits);
}

/** Keeps what one run of bytes leaves for the next: part of a frame, or the ADPCM predictor. */
export class SampleDecoder {
  /** Whether the next ADPCM byte is a plain sample to start from. */
  expectsReference = false;
  #partial: number[] = [];
  #lowByte = -1;
  #predicted = 0x80;
  #step = 0;

  reset(): void {
    this.#partial = [];
    this.#lowByte = -1;
  }

  decode(bytes: Uint8Array, format: SampleFormat, [leftGain, rightGain]: readonly number[]): Float32Array {
    const samples = this.#partial;
    if (format.bits < 8) bytes.forEach((byte) => this.#expand(byte, format.bits, samples));
    else this.#convert(bytes, format, samples);
    const width = format.stereo ? 2 : 1, count = Math.floor(samples.length / width);
    const frames = new Float32Array(count * 2);
    for (let i = 0; i < count; i++) {
      frames[2 * i] = samples[i * width] / 0x8000 * leftGain;
      frames[2 * i + 1] = samples[i * width + width - 1] / 0x8000 * rightGain;
    }
    this.#partial = samples.slice(count * width);
    return frames;
  }

  #convert(bytes: Uint8Array, { bits, signed }: SampleFormat, samples: number[]): void {
    for (const byte of bytes) {
      if (bits === 16 && this.#lowByte < 0) this.#lowByte = byte;
      else {
        samples.push((signed ? byte : byte ^ 0x80) << 24 >> 16 | Math.max(this.#lowByte, 0));
        this.#lowByte = -1;
      }
    }
  }

  /** Each code is a sign and a size. The step doubles after a large one and halves after a zero. */
  #expand(byte: number, bits: number, samples: number[]): void {
    const reference = this.expectsReference;
    if (reference) [this.#predicted, this.#step, this.expectsReference] = [byte, 0, false];
    for (let left = 8; left > 0; left -= bits) {
      const code = (byte << bits >> left) & (1 << bits) - 1, sign = 1 << bits - 1, size = code & sign - 1;
      if (!reference) {
        const change = (size << this.#step) + (1 << this.#step >> 1);
        this.#predicted = Math.max(0, Math.min(0xff, this.#predicted + (code & sign ? -change : change)));
        if (size >= 2 * bits - 3) this.#step = Math.min(this.#step + 1, 7 - bits);
        else if (size === 0) this.#step = Math.max(this.#step - 1, 0);
      }
      samples.push(this.#predicted - 0x80 << 8);
    }
  }
}

/** What a recording holds, as there is no input. */
export function silence(length: number, { bits, signed }: SampleFormat): Uint8Array {
  return Uint8Array.from({ length }, (_, i) => signed || bits === 16 && i % 2 === 0 ? 0 : 0x80);
}
