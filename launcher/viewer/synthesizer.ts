import { cString } from "../../daemon/host/text.ts";
import type { Sdl } from "./sdl.ts";
import { Speaker } from "./speaker.ts";

const SYMBOLS = {
  new_fluid_settings: { parameters: [], result: "pointer" },
  new_fluid_synth: { parameters: ["pointer"], result: "pointer" },
  fluid_synth_set_gain: { parameters: ["pointer", "f32"], result: "void" },
  fluid_synth_sfload: { parameters: ["pointer", "buffer", "i32"], result: "i32" },
  fluid_synth_noteoff: { parameters: ["pointer", "i32", "i32"], result: "i32" },
  fluid_synth_noteon: { parameters: ["pointer", "i32", "i32", "i32"], result: "i32" },
  fluid_synth_key_pressure: { parameters: ["pointer", "i32", "i32", "i32"], result: "i32" },
  fluid_synth_cc: { parameters: ["pointer", "i32", "i32", "i32"], result: "i32" },
  fluid_synth_program_change: { parameters: ["pointer", "i32", "i32"], result: "i32" },
  fluid_synth_channel_pressure: { parameters: ["pointer", "i32", "i32"], result: "i32" },
  fluid_synth_pitch_bend: { parameters: ["pointer", "i32", "i32"], result: "i32" },
  fluid_synth_system_reset: { parameters: ["pointer"], result: "i32" },
  fluid_synth_sysex: {
    parameters: ["pointer", "buffer", "i32", "pointer", "pointer", "pointer", "i32"],
    result: "i32",
  },
  fluid_synth_write_s16: {
    parameters: ["pointer", "i32", "buffer", "i32", "i32", "buffer", "i32", "i32"],
    result: "i32",
  },
} as const satisfies Deno.ForeignLibraryInterface;

type Fluid = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

export const FLUIDSYNTH_LIBRARIES = ["libfluidsynth.so.3", "libfluidsynth.so.2"];
const SOUND_FONTS = [
  "/usr/share/sounds/sf2/default-GM.sf2",
  "/usr/share/sounds/sf3/default-GM.sf3",
  "/usr/share/soundfonts/default.sf2",
  "/usr/share/soundfonts/FluidR3_GM.sf2",
];
/** FluidSynth's own default. */
const SAMPLE_RATE = 44_100;
const GAIN = 0.5;
const LEAD_MS = 60;

function loadFluid(): Fluid | undefined {
  for (const name of FLUIDSYNTH_LIBRARIES) {
    try {
      return Deno.dlopen(name, SYMBOLS).symbols;
    } catch {
      continue;
    }
  }
}

/** General MIDI through the system's FluidSynth. */
export class Synthesizer {
  private constructor(readonly fluid: Fluid, readonly synth: Deno.PointerValue, readonly speaker: Speaker) {}

  /** Undefined without the library, a sound font or a sound device. */
  static open(sdl: Sdl): Synthesizer | undefined {
    const speaker = Speaker.open(sdl, SAMPLE_RATE), fluid = speaker && loadFluid();
    const synth = fluid?.new_fluid_synth(fluid.new_fluid_settings());
    const chosen = Deno.env.get("DOSD_SOUNDFONT");
    if (
      fluid && synth &&
      (chosen ? [chosen] : SOUND_FONTS).some((path) => fluid.fluid_synth_sfload(synth, cString(path), 1) >= 0)
    ) {
      fluid.fluid_synth_set_gain(synth, GAIN);
      return new Synthesizer(fluid, synth, speaker);
    }
    speaker?.close();
  }

  play(message: readonly number[]): void {
    const { fluid, synth } = this, [status, first, second] = message, channel = status & 15;
    this.fill();
    if (status === 0xff) fluid.fluid_synth_system_reset(synth);
    else if (status === 0xf0) {
      const body = Uint8Array.from(message.slice(1, -1));
      fluid.fluid_synth_sysex(synth, body, body.length, null, null, null, 0);
    } else if (status < 0x90) fluid.fluid_synth_noteoff(synth, channel, first);
    else if (status < 0xa0) fluid.fluid_synth_noteon(synth, channel, first, second);
    else if (status < 0xb0) fluid.fluid_synth_key_pressure(synth, channel, first, second);
    else if (status < 0xc0) fluid.fluid_synth_cc(synth, channel, first, second);
    else if (status < 0xd0) fluid.fluid_synth_program_change(synth, channel, first);
    else if (status < 0xe0) fluid.fluid_synth_channel_pressure(synth, channel, first);
    else if (status < 0xf0) fluid.fluid_synth_pitch_bend(synth, channel, first | (second << 7));
  }

  /** Keeps a little sound ready; to be called often. */
  fill(leadMs = LEAD_MS): void {
    const missingMs = leadMs - this.speaker.queuedMs;
    if (missingMs <= 0) return;
    const samples = this.speaker.silence(missingMs);
    this.fluid.fluid_synth_write_s16(this.synth, samples.length / 2, samples, 0, 2, samples, 1, 2);
    this.speaker.queue(samples);
  }
}
