export interface Keyboard {
    /** Queues set 1 scan code bytes, E0 prefixes and break codes included. None is ever dropped. */
    send(bytes: readonly number[]): void;
}
export interface Mouse {
    /** Relative movement in mickeys, as from a captured pointer. */
    moveBy(dx: number, dy: number): void;
    /** A position as fractions of the screen's width and height. */
    moveTo(x: number, y: number): void;
    /** 0 is left, 1 right and 2 middle. */
    setButton(button: number, pressed: boolean): void;
    /** Whether a program has reset or enabled the driver. */
    readonly inUse: boolean;
    /** The pointer for a display to draw, in the driver's virtual pixels; undefined while hidden. */
    pointer(): MousePointer | undefined;
}
export interface MousePointer {
    x: number;
    y: number;
    hotX: number;
    hotY: number;
    /** 16 rows of AND mask, then 16 of XOR mask. */
    masks: ArrayLike<number>;
}
/** Whether the caller's terminal shows the text screen. */
export interface Screen {
    /** While a window shows the screen, the terminal does not, and keys come from the window. */
    setWindowed(windowed: boolean): void;
}
