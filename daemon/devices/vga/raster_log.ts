import type { Vdm } from "../../vdd/vdd.ts";
import type { Beam } from "./beam.ts";
import { Crtc, crtcWord, type VgaRegisters } from "./registers.ts";
import type { Band, BandedFrame } from "./render/picture.ts";

/** Changes that are closer together than this many scan lines are one change that took a while. */
const EFFECT_LINES = 8;
/** Such a program times its changes by the PIT or by counting, so it stays in lock step between them. */
const HOLD_MS = 200;
/** A program that ends or changes the mode has usually stopped its effect a moment before. */
const RECENT_FRAMES = 3;

/** Records the registers that each part of a frame was drawn with, for programs that change them in mid-frame. */
export class RasterLog {
  #frame = -1;
  /** The start address counts from the retrace on, whenever it is written. */
  #start = 0;
  #bands: Band[] = [];
  #firstLine: number | undefined;
  #finished?: BandedFrame & { readonly frame: number };

  constructor(readonly vdm: Vdm, readonly registers: VgaRegisters, readonly beam: Beam) {}

  /** Called before a write to a register that counts from the next scan line on. */
  beforeChange(): void {
    const now = this.vdm.now();
    if (!this.beam.isFollowedIn(this.#turnTo(now))) return;
    const endLine = this.beam.linesDrawnAt(now);
    this.#firstLine ??= endLine;
    if (endLine > (this.#bands.at(-1)?.endLine ?? 0)) this.#closeBand(endLine);
  }

  beforeNewStart(): void {
    this.#turnTo(this.vdm.now());
  }

  clear(): void {
    this.#bands = [];
    this.#finished = this.#firstLine = undefined;
  }

  /** The last whole frame, if it had changes in mid-frame. `justEnded` asks for no older one. */
  lastFrame(justEnded: boolean): BandedFrame | undefined {
    const frame = this.#turnTo(this.vdm.now()), finished = this.#finished;
    return finished && frame - finished.frame <= (justEnded ? 1 : RECENT_FRAMES) ? finished : undefined;
  }

  #closeBand(endLine: number): void {
    const { registers } = this, { dac, attribute, crtc } = registers;
    this.#bands.push({
      endLine,
      registers: { ...registers, dac: dac.slice(), attribute: attribute.slice(), crtc: crtc.slice() },
    });
  }

  /** An effect changes something within the picture, and changes it back at another time. */
  get #hasEffect(): boolean {
    const bands = this.#bands;
    return bands.length > 0 && bands[0].endLine < this.beam.visibleLines &&
      bands[bands.length - 1].endLine - this.#firstLine! >= EFFECT_LINES;
  }

  #turnTo(now: number): number {
    const frame = this.beam.frameAt(now);
    if (frame === this.#frame) return frame;
    if (this.#hasEffect) {
      this.#closeBand(Infinity);
      this.#finished = { frame: this.#frame, start: this.#start, bands: this.#bands };
      this.vdm.service("lockStep").hold(HOLD_MS);
    }
    this.#frame = frame;
    this.#start = crtcWord(this.registers, Crtc.START);
    this.#firstLine = undefined;
    if (this.#bands.length > 0) this.#bands = [];
    return frame;
  }
}
