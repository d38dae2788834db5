import type { Vdm } from "../../vdd/vdd.ts";
import { CaptureFile } from "./capture_file.ts";
import { OUTPUT_RATE } from "./mix_buffer.ts";

const FRAME_BYTES = 4;
const HEADER_BYTES = 44;
/** The format's sizes have 32 bits: under seven hours. */
const MAX_BYTES = 0xfff0_0000;

function header(length: number): Uint8Array {
  const bytes = new TextEncoder().encode("RIFF....WAVEfmt ....................data....");
  const view = new DataView(bytes.buffer);
  const pcmStereo = 0x0002_0001, blockAndBits = 16 << 16 | FRAME_BYTES;
  view.setUint32(4, HEADER_BYTES - 8 + length, true);
  [16, pcmStereo, OUTPUT_RATE, OUTPUT_RATE * FRAME_BYTES, blockAndBits].forEach((value, i) => {
    view.setUint32(16 + i * 4, value, true);
  });
  view.setUint32(40, length, true);
  return bytes;
}

/** 16-bit stereo, from `firstFrame` on; what is left out is silence. */
export class WavFile {
  readonly #file: CaptureFile;
  readonly #firstFrame: number;

  constructor(vdm: Vdm, path: string, firstFrame: number) {
    this.#file = new CaptureFile(vdm, path, header);
    this.#firstFrame = firstFrame;
  }

  write(samples: Int16Array, frame: number): void {
    const start = (frame - this.#firstFrame) * FRAME_BYTES, file = this.#file;
    if (start + samples.byteLength > MAX_BYTES) return;
    while (file.length < start) file.append(new Uint8Array(Math.min(start - file.length, 1 << 20)));
    file.append(new Uint8Array(samples.buffer).subarray(file.length - start));
  }

  close(endFrame: number): void {
    this.write(new Int16Array(0), endFrame);
    this.#file.close();
  }
}
