import { FRAMES_PER_MS, MixBuffer } from "../../daemon/devices/sound/mix_buffer.ts";
import { KEY_ON, Opl, OPL_RATE, OplRegister } from "../../daemon/devices/sound/opl.ts";

const CHUNK_FRAMES = 497;

/** Eighteen voices, each with feedback, vibrato and tremolo. */
function fullChip(): Opl {
  const chip = new Opl();
  chip.write(OplRegister.OPL3, 1);
  for (const bank of [0, 0x100]) {
    for (let slot = 0; slot < 0x16; slot++) {
      const settings = [[0x20, 0xe1], [0x40, 0x14], [0x60, 0xa3], [0x80, 0x44], [0xe0, slot % 8]];
      for (const [register, value] of settings) chip.write(bank + register + slot, value);
    }
    for (let channel = 0; channel < 9; channel++) {
      chip.write(bank + 0xc0 + channel, 0x3a);
      chip.write(bank + 0xa0 + channel, channel * 23 + (bank >> 5));
      chip.write(bank + 0xb0 + channel, KEY_ON | 0x11);
    }
  }
  return chip;
}

/** The share of one core, from 0 to 1, that it takes to synthesize and resample 18 voices in real time. */
export function measureOplCoreShare(seconds = 20): number {
  const chip = fullChip(), buffer = new MixBuffer(), start = performance.now();
  for (let time = 0; time < seconds * 1000; time += CHUNK_FRAMES * 1000 / OPL_RATE) {
    const samples = new Float32Array(CHUNK_FRAMES * 2);
    chip.render(samples);
    buffer.addFrames(samples, OPL_RATE, time);
    buffer.take(Math.floor(time * FRAMES_PER_MS) - buffer.first);
  }
  if (chip.isSilent) throw new Error("the voices ended before the measurement did");
  return (performance.now() - start) / (seconds * 1000);
}

if (import.meta.main) console.log(`OPL3, 18 voices: ${(measureOplCoreShare() * 100).toFixed(1)}% of a core`);
