import type { Cancel } from "../cancel.js";
export interface InterruptController {
    raise(irq: number): void;
    lower(irq: number): void;
    /** The vector of the request that the CPU takes now. */
    acknowledge(): number;
    /** Ends the service of an IRQ, as a handler's EOI commands do. */
    endOfInterrupt(irq: number): void;
    /** Whether an IRQ is in service, or requested and not masked. */
    isBusy(irq: number): boolean;
    /** Connects the CPU's interrupt pin: `setLine` is called at once, and then at each change. */
    connect(setLine: (requesting: boolean) => void): void;
}
export interface DmaController {
    /** Moves bytes from guest memory to a device, through auto-init too. The count is short if it masks. */
    read(channel: number, into: Uint8Array): number;
    /** Moves bytes from a device to guest memory. */
    write(channel: number, data: Uint8Array): number;
    isMasked(channel: number): boolean;
    /** Called before the guest reads or changes the channel's registers, so that a device can catch up. */
    onAccess(channel: number, listener: () => void): Cancel;
}
/** What drives the PC speaker: PIT channel 2 and the two low bits of port 61h. */
export interface SpeakerSignal {
    gate: boolean;
    enabled: boolean;
    /** The channel's mode, 0 to 5, and its count, 1 to 65,536. */
    mode: number;
    count: number;
}
export interface SpeakerLine {
    /** Called when one of the bits changes, and whenever a count is loaded. */
    onChange(listener: (signal: Readonly<SpeakerSignal>) => void): void;
}
