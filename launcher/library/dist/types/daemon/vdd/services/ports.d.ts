/** The printer and serial ports as streams of bytes, as DOS uses them. */
export interface OutputPort {
    /** False where the target has failed. */
    write(data: Uint8Array): boolean;
}
export interface SerialPort extends OutputPort {
    /** The next byte without consuming it: undefined if none has come yet, -1 if none can come any more. */
    peek(): number | undefined;
    /** Waits for the next byte; -1 if none can come any more. */
    read(): number;
}
export interface Ports<Port> {
    /** 0 is LPT1, or COM1. Undefined for a port that has no target. */
    port(index: number): Port | undefined;
}
/** Tells the console what a program does with a device, so that it sleeps only while it is waiting. */
export interface Activity {
    /** The program has moved data. */
    noteWork(): void;
}
declare module "../services.js" {
    interface Services {
        printerPorts: Ports<OutputPort>;
        serialPorts: Ports<SerialPort>;
        activity: Activity;
    }
}
