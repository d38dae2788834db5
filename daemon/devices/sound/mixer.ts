/** Sums the sound devices, and sends the result to `--audio-out` or to the viewer. It sleeps in silence. */
import { lazy } from "../../common/lazy.ts";
import type { Vdd, Vdm } from "../../vdd/vdd.ts";
import { FRAMES_PER_MS, MixBuffer, OUTPUT_RATE } from "./mix_buffer.ts";
import { type AudioMixer, type AudioSource, MAX_LAG_MS } from "../../vdd/services/sound.ts";
import { WavFile } from "./wav.ts";

const PERIOD_MS = 10;
/** The most that sources are asked for at once. */
const SLICE_MS = 50;
/** A sample reaches this far back in time, so the newest frames are not yet complete. */
const SETTLING_MS = 5;
/** Live sound that is later than this is not worth playing. */
const STALE_MS = 2 * MAX_LAG_MS;

const frameAt = (time: number) => Math.floor(time * FRAMES_PER_MS);

class Mixer implements AudioMixer {
  readonly #vdm: Vdm;
  readonly #file?: WavFile;
  readonly #buffer = new MixBuffer();
  readonly #sources = new Set<AudioSource>();
  /** The time up to which all sources have been asked. */
  #time = 0;
  #running = false;
  #mixing = false;
  #viewerStarted = false;

  constructor(vdm: Vdm) {
    const path = vdm.options.audioOut;
    this.#vdm = vdm;
    this.#file = path === undefined ? undefined : new WavFile(vdm, path, frameAt(vdm.now()));
    if (this.#file) vdm.on("finish", () => this.#finish());
  }

  sync(source: AudioSource): void {
    if (this.#mixing) return;
    const now = this.#vdm.now();
    if (!this.#running) this.#start(now);
    else if (now - this.#time > SLICE_MS) this.#mixUpTo(now);
    this.#sources.add(source);
    source.catchUp(now);
  }

  addFrames(samples: Float32Array, rate: number, startTime: number): void {
    this.#buffer.addFrames(samples, rate, startTime);
  }

  addStep(change: number, time: number): void {
    this.#buffer.addStep(change, time);
  }

  #start(now: number): void {
    this.#running = true;
    this.#time = now;
    this.#buffer.skipTo(frameAt(now - SETTLING_MS));
    this.#vdm.at(now + PERIOD_MS, this.#onTimer);
  }

  readonly #onTimer = () => {
    const now = this.#vdm.now();
    this.#mixUpTo(now);
    this.#running = this.#sources.size > 0 || !this.#buffer.isSilent;
    if (this.#running) this.#vdm.at(now + PERIOD_MS, this.#onTimer);
  };

  #mixUpTo(now: number): void {
    if (!this.#file && now - this.#time > STALE_MS) this.#buffer.skipTo(frameAt(this.#time = now - SLICE_MS));
    this.#mixing = true;
    while (this.#time < now) {
      let complete = this.#time = Math.min(now, this.#time + SLICE_MS), wanted = false;
      for (const source of this.#sources) {
        const reached = source.catchUp(this.#time);
        wanted ||= !source.onlyBeeping;
        if (reached === undefined) this.#sources.delete(source);
        else complete = Math.min(complete, Math.max(reached, this.#time - MAX_LAG_MS));
      }
      this.#emit(complete - SETTLING_MS, wanted);
    }
    this.#mixing = false;
  }

  #emit(time: number, wanted: boolean): void {
    const { first } = this.#buffer, count = frameAt(time) - first;
    if (count <= 0) return;
    const samples = this.#buffer.take(count);
    if (this.#file) return this.#file.write(samples, first);
    this.#viewerStarted ||= wanted && samples.some((sample) => sample !== 0);
    if (this.#viewerStarted) this.#vdm.service("viewer").playAudio(samples, OUTPUT_RATE);
  }

  #finish(): void {
    const now = this.#vdm.now();
    try {
      if (!this.#running) return;
      this.#mixUpTo(now);
      this.#emit(now, true);
    } finally {
      this.#file!.close(frameAt(now));
    }
  }
}

export const mixer: Vdd = {
  name: "audio mixer",
  attach(vdm) {
    const instance = lazy(() => new Mixer(vdm));
    vdm.provide("audioMixer", instance);
    if (vdm.options.audioOut !== undefined) vdm.on("start", instance);
  },
};
