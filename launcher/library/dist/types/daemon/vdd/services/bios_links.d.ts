/** The services that join the board's chips to the BIOS. */
import type { Cancel } from "../vdd.js";
export interface KeyboardController {
    /** As a read of port 60h. */
    readData(): number;
    /** Whether bytes are still waiting to be read. */
    readonly busy: boolean;
}
export interface SystemTimer {
    /** Called between two instructions, just before a timer interrupt is requested. */
    onTick(listener: () => void): void;
    /**
     * Until cancelled, ticks come in bursts of four, so that a waiting program wakes the host less often.
     * None is lost. It has no effect while the timer is reprogrammed or the speaker is on.
     */
    doze(): Cancel;
}
export interface RealTimeClock {
    /** Milliseconds whose UTC fields are the caller's local time. A new time lasts for the request. */
    localMs: number;
    onSet(listener: () => void): void;
    /** One of the 128 CMOS registers, as through ports 70h and 71h. */
    read(register: number): number;
    write(register: number, value: number): void;
}
declare module "../services.js" {
    interface Services {
        keyboardController: KeyboardController;
        systemTimer: SystemTimer;
        realTimeClock: RealTimeClock;
    }
}
