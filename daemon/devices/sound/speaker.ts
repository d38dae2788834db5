/** The PC speaker: the timer's tones and pulses, and the port bit that programs toggle themselves. */
import { lazy } from "../../common/lazy.ts";
import { PIT_CYCLES_PER_MS } from "../board/pit_counter.ts";
import type { SpeakerSignal } from "../../vdd/services/board.ts";
import type { Vdd, Vdm } from "../../vdd/vdd.ts";
import { type AudioMixer, type AudioSource, MAX_LAG_MS } from "../../vdd/services/sound.ts";

const SWING = 0.35;
/** Faster waves than this, 22 kHz, only hold the cone at their mean. */
const MIN_AUDIBLE_COUNT = 54;
/** In a pipeline, this much sound in all still counts as beeping. */
const BEEP_MS = 2000;

class Speaker implements AudioSource {
  readonly #vdm: Vdm;
  readonly #mixer: AudioMixer;
  #signal: SpeakerSignal = { gate: false, enabled: false, mode: 3, count: 0 };
  /** From 0 to 1. */
  #level = 0;
  #nextEdge = Infinity;
  #time = 0;
  #changedAt = 0;
  #soundedMs = 0;

  constructor(vdm: Vdm) {
    this.#vdm = vdm;
    this.#mixer = vdm.service("audioMixer");
  }

  get onlyBeeping(): boolean {
    return this.#soundedMs < (this.#vdm.interactive ? 1 : BEEP_MS);
  }

  change(signal: SpeakerSignal): void {
    if (!signal.enabled && !this.#signal.enabled) return;
    this.#mixer.sync(this);
    const before = this.#signal, wasOscillating = this.#oscillates(), time = this.#changedAt = this.#time;
    const { gate, enabled, mode, count } = this.#signal = { ...signal };
    // A new count takes over at the wave's next edge.
    if (wasOscillating && this.#oscillates()) return;
    const pulses = enabled && gate && mode < 2 && before.enabled;
    const mean = !gate || mode !== 3 || this.#oscillates() ? 1 : 0.5;
    this.#move(!enabled || pulses ? 0 : mean, time);
    this.#nextEdge = this.#oscillates()
      ? time + this.#holdMs()
      : pulses
      ? time + count / PIT_CYCLES_PER_MS
      : Infinity;
  }

  catchUp(time: number): number | undefined {
    const sounding = this.#nextEdge < Infinity || time - this.#changedAt < 50;
    if (sounding) this.#soundedMs += time - this.#time;
    this.#nextEdge = Math.max(this.#nextEdge, time - MAX_LAG_MS);
    while (this.#nextEdge <= time) {
      this.#move(1 - this.#level, this.#nextEdge);
      this.#nextEdge += this.#oscillates() ? this.#holdMs() : Infinity;
    }
    this.#time = time;
    return sounding ? time : undefined;
  }

  #oscillates(): boolean {
    const { gate, enabled, mode, count } = this.#signal;
    return gate && enabled && (mode === 2 || mode === 3) && count >= MIN_AUDIBLE_COUNT;
  }

  /** How long the wave stays at its present level. */
  #holdMs(): number {
    const { mode, count } = this.#signal;
    return (mode === 3 ? count / 2 : this.#level ? count - 1 : 1) / PIT_CYCLES_PER_MS;
  }

  #move(level: number, time: number): void {
    if (level !== this.#level) this.#mixer.addStep((level - this.#level) * SWING, time);
    this.#level = level;
  }
}

export const speaker: Vdd = {
  name: "speaker",
  attach(vdm) {
    const cone = lazy(() => new Speaker(vdm));
    vdm.on("start", () => vdm.service("speakerLine").onChange((signal) => cone().change(signal)));
  },
};
