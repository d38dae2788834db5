export interface JoystickState {
  /** Up to four axes, from -1 to 1. */
  axes: number[];
  /** A bit for each of up to four buttons. */
  buttons: number;
}

/** The request's viewer process: its window, sound device and game controllers. It starts on first use. */
export interface Viewer {
  /** Queues interleaved 16-bit stereo frames. Never blocks; without a sound device they are dropped. */
  playAudio(samples: Int16Array, sampleRate: number): void;
  /** Sends one complete MIDI message to the system's FluidSynth, where there is one. */
  playMidi(message: Uint8Array): void;
  /** The first game controller, or undefined where there is none. */
  joystick(): JoystickState | undefined;
}
