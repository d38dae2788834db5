/** Something that makes sound. All times are the machine's, in milliseconds. */
export interface AudioSource {
    /**
     * Hands the mixer all sound up to `time`. Returns the time that it has really reached, which may lag
     * by up to `MAX_LAG_MS`, or undefined once it has fallen silent.
     */
    catchUp(time: number): number | undefined;
    /** Whether what it has played so far is only a beep, for which no sound device should be opened. */
    readonly onlyBeeping?: boolean;
}
export declare const MAX_LAG_MS = 300;
export interface AudioMixer {
    /** Brings a source up to the present, and keeps asking it for more. Call it before each change. */
    sync(source: AudioSource): void;
    /** Adds interleaved stereo frames, from -1 to 1, at any rate from 2 kHz. */
    addFrames(samples: Float32Array, rate: number, startTime: number): void;
    /** Adds a sudden change of level on both sides. */
    addStep(change: number, time: number): void;
}
/** The music ports as the sound card reaches them. */
export interface MidiPort {
    write(byte: number): void;
}
/** The left and right gains that the card's mixer chip sets. */
export interface CardLevels {
    gains(input: "voice" | "fm"): readonly [number, number];
}
declare module "../services.js" {
    interface Services {
        audioMixer: AudioMixer;
        midiPort: MidiPort;
        cardLevels: CardLevels;
    }
}
