/** One of the YMF262's 36 operators: an oscillator with an envelope. Levels are in steps of 3/16 dB. */
import { lazy } from "../../common/lazy.ts";

/** The most samples in one run; the tremolo moves at this pace. */
export const BLOCK = 64;
const WAVE_LENGTH = 1024;
/** The phase counter has nine bits below the wave's index. */
export const PHASE_SHIFT = 9;

const SILENT = 511;
const PEAK = 4084;
const STEPS_PER_DB = 16 / 3;
/** The frequency multipliers, doubled. */
const MULTIPLIERS = [1, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 20, 24, 24, 30, 30];
/** Key scaling in the top octave at 3 dB an octave, by the frequency's top four bits. */
const KEY_SCALE_DB = [
  0,
  9,
  12,
  13.875,
  15,
  16.125,
  16.875,
  17.625,
  18,
  18.75,
  19.125,
  19.5,
  19.875,
  20.25,
  20.625,
  21,
];
const KEY_SCALE_FACTORS = [0, 1, 0.5, 2];

const Stage = { ATTACK: 0, DECAY: 1, SUSTAIN: 2, RELEASE: 3 } as const;
const Flag = { TREMOLO: 0x80, VIBRATO: 0x40, HOLDS: 0x20, SCALES_RATE: 0x10 } as const;

const sine = (turn: number) => Math.sin(2 * Math.PI * turn);
/** Each of the eight waves at a fraction of its period. */
const WAVES: readonly ((turn: number) => number)[] = [
  sine,
  (turn) => Math.max(0, sine(turn)),
  (turn) => Math.abs(sine(turn)),
  (turn) => turn % 0.5 < 0.25 ? Math.abs(sine(turn)) : 0,
  (turn) => turn < 0.5 ? sine(2 * turn) : 0,
  (turn) => turn < 0.5 ? Math.abs(sine(2 * turn)) : 0,
  (turn) => turn < 0.5 ? 1 : -1,
  (turn) => turn < 0.5 ? 2 ** (-32 * turn) : -(2 ** (-32 * (1 - turn))),
];

/** Waves have 14 bits of fraction, and gains 3. */
const PRODUCT_SHIFT = 17;
const tables = lazy(() => ({
  waves: Int16Array.from({ length: WAVES.length * WAVE_LENGTH }, (_, i) => {
    return Math.round(WAVES[Math.floor(i / WAVE_LENGTH)]((i % WAVE_LENGTH + 0.5) / WAVE_LENGTH) * 0x4000);
  }),
  gains: Int32Array.from({ length: 4 * (SILENT + 1) }, (_, level) => PEAK * 8 * 2 ** (-level / 32)),
}));

/** The envelope's clock counts to this for each step. */
const STEP_SHIFT = 15;
const INSTANT = 4 << STEP_SHIFT;

/** How far the envelope's clock moves in one sample. */
function paceOf(rate: number, keyOffset: number): number {
  const effective = Math.min(rate * 4 + keyOffset, 60);
  return rate === 0 ? 0 : (4 + (effective & 3)) << (effective >> 2);
}

/** A channel's frequency registers. */
export interface Pitch {
  number: number;
  octave: number;
  /** From 0 to 15; it speeds up the envelopes of high notes. */
  keyCode: number;
}

/** The two slow oscillators that all operators share. */
export interface Modulation {
  tremolo: number;
  /** From -1 to 1. */
  vibrato: number;
}

export class Operator {
  /** The registers at 20h, 40h, 60h, 80h and E0h. */
  flags = 0;
  levels = 0;
  attackDecay = 0;
  sustainRelease = 0;
  wave = 0;

  phase = 0;
  readonly #tables = tables();
  /** The gain for each sample of the present run. */
  readonly #gains = new Int32Array(BLOCK);
  #keys = 0;
  #stage: number = Stage.RELEASE;
  #level = SILENT;
  #clock = 0;
  #last = 0;
  #beforeLast = 0;

  get isSilent(): boolean {
    return this.#level === SILENT && this.#stage !== Stage.ATTACK;
  }

  /** The channel's key and the drum's key each have a bit; the note sounds while either is down. */
  setKey(bit: number, down: boolean): void {
    const before = this.#keys;
    this.#keys = down ? before | bit : before & ~bit;
    if (this.#keys === 0) this.#stage = Stage.RELEASE;
    else if (before === 0) {
      this.#stage = Stage.ATTACK;
      this.phase = this.#clock = 0;
    }
  }

  phaseStep({ number, octave }: Pitch, { vibrato }: Modulation): number {
    const bent = this.flags & Flag.VIBRATO ? number + Math.trunc((number >> 7) * vibrato) : number;
    return (bent << octave >> 1) * MULTIPLIERS[this.flags & 15] >> 1;
  }

  /** Writes `count` samples, with `input` added to the phase. The two arrays may be the same. */
  run(output: Int32Array, input: Int32Array, count: number, pitch: Pitch, modulation: Modulation): void {
    this.#play(output, input, count, pitch, modulation, -1);
  }

  /** For the drums, whose phase is all in `input`. */
  runAtPhases(output: Int32Array, input: Int32Array, count: number, pitch: Pitch, modulation: Modulation) {
    this.#play(output, input, count, pitch, modulation, 0);
  }

  /** Modulated by its own last two samples; `depth` is from 1 to 7. */
  runWithFeedback(output: Int32Array, depth: number, count: number, pitch: Pitch, modulation: Modulation) {
    const gains = this.#runEnvelope(count, pitch, modulation), step = this.phaseStep(pitch, modulation);
    const { waves } = this.#tables, wave = this.wave * WAVE_LENGTH, shift = 9 - depth;
    let phase = this.phase, last = this.#last, beforeLast = this.#beforeLast;
    for (let i = 0; i < count; i++) {
      const index = (phase >> PHASE_SHIFT) + (last + beforeLast >> shift) & WAVE_LENGTH - 1;
      beforeLast = last;
      output[i] = last = Math.imul(waves[wave | index], gains[i]) + (1 << PRODUCT_SHIFT - 1) >> PRODUCT_SHIFT;
      phase = phase + step & 0x7ffff;
    }
    this.phase = phase;
    this.#last = last;
    this.#beforeLast = beforeLast;
  }

  #play(
    output: Int32Array,
    input: Int32Array,
    count: number,
    pitch: Pitch,
    modulation: Modulation,
    own: number,
  ) {
    const gains = this.#runEnvelope(count, pitch, modulation), step = this.phaseStep(pitch, modulation);
    const { waves } = this.#tables, wave = this.wave * WAVE_LENGTH;
    let phase = this.phase;
    for (let i = 0; i < count; i++) {
      const index = (phase >> PHASE_SHIFT & own) + input[i] & WAVE_LENGTH - 1;
      output[i] = Math.imul(waves[wave | index], gains[i]) + (1 << PRODUCT_SHIFT - 1) >> PRODUCT_SHIFT;
      phase = phase + step & 0x7ffff;
    }
    this.phase = phase;
  }

  #fixedLevel({ number, octave }: Pitch, { tremolo }: Modulation): number {
    const scalingDb = Math.max(0, KEY_SCALE_DB[number >> 6] - 3 * (7 - octave));
    return (this.levels & 63) * 4 + (scalingDb * KEY_SCALE_FACTORS[this.levels >> 6] * STEPS_PER_DB | 0) +
      (this.flags & Flag.TREMOLO ? tremolo : 0);
  }

  #pace({ keyCode }: Pitch): number {
    const offset = this.flags & Flag.SCALES_RATE ? keyCode : keyCode >> 2;
    if (this.#stage === Stage.ATTACK) return paceOf(this.attackDecay >> 4, offset);
    if (this.#stage === Stage.DECAY) return paceOf(this.attackDecay & 15, offset);
    const holding = this.#stage === Stage.SUSTAIN && this.flags & Flag.HOLDS;
    return holding || this.#level === SILENT ? 0 : paceOf(this.sustainRelease & 15, offset);
  }

  /** Moves on from each stage that has reached its goal, and returns the pace of the present one. */
  #settle(pitch: Pitch): number {
    if (this.#stage === Stage.ATTACK && (this.#level === 0 || this.#pace(pitch) === INSTANT)) {
      this.#level = 0;
      this.#stage = Stage.DECAY;
    }
    if (this.#stage === Stage.DECAY && this.#level >= this.#goal()) this.#stage = Stage.SUSTAIN;
    return this.#pace(pitch);
  }

  #goal(): number {
    const sustain = this.sustainRelease >> 4;
    if (this.#stage === Stage.DECAY) return (sustain === 15 ? 31 : sustain) * 16;
    return this.#stage === Stage.ATTACK ? 0 : SILENT;
  }

  /** The attack closes an eighth of its distance at each step; the other stages are straight in dB. */
  #runEnvelope(count: number, pitch: Pitch, modulation: Modulation): Int32Array {
    const output = this.#gains, { gains } = this.#tables, fixed = this.#fixedLevel(pitch, modulation);
    for (let i = 0; i < count;) {
      const pace = this.#settle(pitch), goal = this.#goal(), attacking = this.#stage === Stage.ATTACK;
      let level = this.#level, clock = this.#clock;
      while (i < count) {
        output[i++] = gains[level + fixed];
        clock += pace;
        const steps = clock >> STEP_SHIFT;
        if (steps === 0) continue;
        clock -= steps << STEP_SHIFT;
        level = attacking ? level + (~level * steps >> 3) : Math.min(level + steps, goal);
        if (level === goal) break;
      }
      this.#level = level;
      this.#clock = clock;
    }
    return output;
  }
}
