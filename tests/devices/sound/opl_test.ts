/** The FM synthesizer by itself, against the figures of Yamaha's application manual. */
import assert from "node:assert/strict";
import { Opl, OPL_RATE } from "../../../daemon/devices/sound/opl.ts";
import { amplitudeAt, peak, pitch, type Recording, splitStereo } from "../../support/audio.ts";
import { assertNear } from "../../support/probe.ts";

type Writes = Record<number, number>;

const FULL = 4084 / 0x8000;
/** Number 200h in octave 4. */
const NOTE_HZ = OPL_RATE / 128;
const KEY_DOWN: Writes = { 0xb0: 0x32 };
/** Channel 0's carrier alone: held, at once at full level. */
const PLAIN: Writes = { 0x23: 0x21, 0x63: 0xf0 };

function chipWith(...steps: Writes[]): Opl {
  const chip = new Opl();
  for (const [register, value] of steps.flatMap(Object.entries)) chip.write(Number(register), value);
  return chip;
}

function listen(chip: Opl, ms: number): Recording {
  const samples = new Float32Array(Math.round(ms * OPL_RATE / 1000) * 2);
  chip.render(samples);
  return splitStereo(samples, OPL_RATE);
}

const play = (writes: Writes, ms = 100) =>
  listen(chipWith({ 0x105: 1 }, { 0xc0: 0x30, ...PLAIN, ...writes }, KEY_DOWN, writes), ms).left;
const harmonic = (samples: Float32Array, n: number) => amplitudeAt(samples, OPL_RATE, n * NOTE_HZ) / FULL;
const decibels = (samples: Float32Array) => -20 * Math.log10(peak(samples) / FULL);

/** The envelope of a square wave, which is the size of its samples, between 10% and 90%. */
function slopeMs(samples: Float32Array): number {
  return samples.filter((x) => Math.abs(x) > 0.1 * FULL && Math.abs(x) < 0.9 * FULL).length / OPL_RATE * 1000;
}

Deno.test("pitch follows the number, the octave and the multiplier", () => {
  for (const [number, octave, multiplier, factor] of [[580, 4, 1, 1], [345, 2, 0, 0.5], [700, 3, 11, 10]]) {
    const samples = play({
      0x23: 0x20 | multiplier,
      0xa0: number & 0xff,
      0xb0: 0x20 | octave << 2 | number >> 8,
    });
    assertNear(pitch(samples, OPL_RATE), factor * number * 49_716 / 2 ** (20 - octave), 0.002);
  }
});

Deno.test("attack, decay and release take the documented times", () => {
  const lowNote = { 0xe3: 6, 0xb0: 0x26 };
  for (const [rate, attackMs, decayMs] of [[2, 741.38, 4106.24], [4, 185.34, 1026.56], [8, 11.58, 64.16]]) {
    assertNear(slopeMs(play({ ...lowNote, 0x63: rate << 4 }, attackMs * 3)), attackMs, 0.07);
    assertNear(slopeMs(play({ ...lowNote, 0x63: 0xf0 | rate, 0x83: 0xf0 }, decayMs * 1.2)), decayMs, 0.04);
    const chip = chipWith({ 0x105: 1 }, { ...PLAIN, 0xc0: 0x30, 0x83: rate }, lowNote);
    listen(chip, 1);
    chip.write(0xb0, 0x06);
    assertNear(slopeMs(listen(chip, decayMs * 1.2).left), decayMs, 0.04);
  }
});

Deno.test("key scaling speeds up a high note's envelope", () => {
  const decay = (flags: number) =>
    slopeMs(play({ 0x23: flags, 0xe3: 6, 0x63: 0xf6, 0x83: 0xf0, 0xb0: 0x31 }, 250));
  assertNear(decay(0x21) / decay(0x31), 4 / 1.5, 0.03);
});

Deno.test("a held note stays at its sustain level, and a percussive one goes on to its release", () => {
  const envelope = { 0x63: 0xfc, 0x83: 0x4c };
  assertNear(decibels(play(envelope).subarray(2500)), 12, 0.02);
  assert.equal(peak(play({ ...envelope, 0x23: 0x01 }).subarray(2500)), 0);
});

Deno.test("total level and key scaling attenuate as documented", () => {
  assertNear(decibels(play({ 0x43: 32 })), 24, 0.01);
  for (const [bits, expected] of [[0x40, 9], [0x80, 4.5], [0xc0, 18]]) {
    assertNear(decibels(play({ 0x43: bits })), expected, 0.02);
  }
});

Deno.test("the eight waves have their shapes; an OPL2 has the first four", () => {
  const [a, b, c, d] = [0.72, 0.69, 0.06, 0.067];
  const eighths = [
    [a, 1, b, 0, -a, -1, -b],
    [a, 1, b, 0, 0, 0, 0],
    [a, 1, b, 0, a, 1, b],
    [a, 0, 0, 0, a, 0, 0],
    [1, 0, -1, 0, 0, 0, 0],
    [1, 0, 1, 0, 0, 0, 0],
    [1, 1, 1, -1, -1, -1, -1],
    [c, 0, 0, 0, 0, 0, -d],
  ];
  eighths.forEach((levels, wave) => {
    const samples = play({ 0xe3: wave }, 5);
    levels.forEach((level, i) =>
      assert.ok(Math.abs(samples[16 * (i + 1)] / FULL - level) < 0.03, `${wave}, ${i}`)
    );
  });
  assert.deepEqual(listen(chipWith(PLAIN, { 0xe3: 6 }, KEY_DOWN), 5).left, play({ 0xe3: 2 }, 5));
});

Deno.test("frequency modulation gives Bessel sidebands, and the other connection adds", () => {
  // 28.5 dB below the full swing of 8 pi, a modulator has the index 0.93.
  const voices = { 0x20: 0x21, 0x40: 38, 0x60: 0xf0, 0x23: 0x28 };
  [[8, 0.794], [7, 0.418], [9, 0.418], [10, 0.101]].forEach(([n, level]) => {
    assertNear(harmonic(play(voices), n), level, 0.04);
  });
  const added = play({ ...voices, 0x40: 8, 0xc0: 0x31 });
  assert.deepEqual([1, 7, 8].map((n) => harmonic(added, n).toFixed(2)), ["0.50", "0.00", "1.00"]);
});

Deno.test("feedback has the documented depths", () => {
  for (const [depth, index] of [[1, Math.PI / 16], [2, Math.PI / 8]]) {
    const samples = play({ 0x63: 0, 0x20: 0x21, 0x60: 0xf0, 0xc0: 0x31 | depth << 1 });
    assertNear(harmonic(samples, 2), index / 2, 0.08);
  }
});

Deno.test("tremolo is 4.8 dB at 3.7 Hz, and vibrato moves the pitch by about 14 cents", () => {
  const levels = play({ 0x23: 0xa1, 0xe3: 6, 0xbd: 0x80 }, 1200).map(Math.abs);
  assertNear(20 * Math.log10(FULL / levels.reduce((a, b) => Math.min(a, b))), 4.8, 0.03);
  assertNear(pitch(levels.map((level) => level - 0.75 * FULL), OPL_RATE), 3.7, 0.01);
  const bent = play({ 0x23: 0x61, 0xbd: 0x40 }, 200);
  assertNear(1200 * Math.log2(pitch(bent.subarray(2048, 3072), OPL_RATE) / NOTE_HZ), 14, 0.05);
});

Deno.test("four operators are connected in the four ways", () => {
  const heardAlone = (connection: number) =>
    [0, 3, 8, 11].map((slot) => {
      const joined = { 0x104: 1, 0xc0: 0x30 | connection & 1, 0xc3: 0x30 | connection >> 1 };
      const chip = chipWith({ 0x105: 1 }, joined, { [0x20 + slot]: 0x21, [0x60 + slot]: 0xf0 }, KEY_DOWN);
      return Number(peak(listen(chip, 5).left) > 0);
    }).join("");
  assert.deepEqual([0, 1, 2, 3].map(heardAlone), ["0001", "1001", "0101", "1011"]);
});

Deno.test("the second bank's channels are panned", () => {
  const { left, right } = listen(
    chipWith({ 0x105: 1 }, { 0x135: 0x21, 0x175: 0xf0, 0x1c8: 0x20, 0x1b8: 0x32 }),
    20,
  );
  assert.equal(peak(left), 0);
  assertNear(peak(right), FULL, 0.01);
});

Deno.test("the five drums sound at double level; bass drum and tom are tones, the others not", () => {
  const drums = [[0x10, 0x13, true], [0x04, 0x12, true], [0x08, 0x14, false], [0x01, 0x11, false], [
    0x02,
    0x15,
    false,
  ]];
  for (const [bit, slot, isTone] of drums as [number, number, boolean][]) {
    const notes = { 0xb6: 0x12, 0xb7: 0x12, 0xb8: 0x12, [0x20 + slot]: 0x21, [0x60 + slot]: 0xf0 };
    assert.equal(peak(listen(chipWith(notes, { 0xbd: bit }), 10).left), 0);
    const { left } = listen(chipWith(notes, { 0xbd: 0x20 | bit }), 100);
    assertNear(peak(left), bit === 0x02 ? Math.SQRT2 * FULL : 2 * FULL, 0.05);
    assert.equal(Math.abs(harmonic(left, 1) - 2) < 0.02, isTone, `drum ${bit}`);
  }
});
