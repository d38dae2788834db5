export interface JoystickState {
    /** Up to four axes, from -1 to 1. */
    axes: number[];
    /** A bit for each of up to four buttons. */
    buttons: number;
}
export interface PictureSize {
    readonly width: number;
    readonly height: number;
}
/** What the program wants of the mouse. For "movement", a click captures it. */
export type MouseUse = "none" | "position" | "movement";
/** A window. Its keys and mouse go to the "keyboard" and "mouse" services, and closing it ends the request. */
export interface ViewerWindow {
    /** False until it is on the screen. Should that fail, the request ends with the reason. */
    readonly isOpen: boolean;
    /** Where to draw the next frame, as 00RRGGBBh; undefined while the viewer still reads the last one. */
    canvas(): Int32Array | undefined;
    /** Shows the canvas: rows of `width` pixels with no gaps. */
    present(size: PictureSize): void;
    setMouseUse(use: MouseUse): void;
    close(): void;
}
/** The request's viewer process: its window, sound device and game controllers. It starts on first use. */
export interface Viewer {
    /** Whether the caller's environment names a display. */
    readonly hasDisplay: boolean;
    /** Opens the request's one window. `onInput` is called for each key and mouse event. */
    openWindow(title: string, size: PictureSize, onInput: () => void): ViewerWindow;
    /** Queues interleaved 16-bit stereo frames. Never blocks; without a sound device they are dropped. */
    playAudio(samples: Int16Array, sampleRate: number): void;
    /** Sends one complete MIDI message to the system's FluidSynth, where there is one. */
    playMidi(message: Uint8Array): void;
    /** The first game controller, or undefined where there is none. */
    joystick(): JoystickState | undefined;
}
