/**
 * Guest memory by linear address. Every write through this class drops the compiled code that it
 * overwrites. These accesses are to plain RAM: they pass by a device's memory hook and ignore A20.
 */
export declare class Memory {
    #private;
    /** For reading only; to write in bulk, use `writable`. */
    readonly bytes: Uint8Array;
    constructor(buffer: ArrayBuffer, invalidate: (address: number, length: number) => void);
    u8(address: number): number;
    u16(address: number): number;
    u32(address: number): number;
    setU8(address: number, value: number): void;
    setU16(address: number, value: number): void;
    setU32(address: number, value: number): void;
    /** A live view, not a copy, for reading. */
    view(address: number, length: number): Uint8Array;
    /** A live view that may be written until the guest next runs. */
    writable(address: number, length: number): Uint8Array;
    write(address: number, data: ArrayLike<number>): void;
    fill(address: number, length: number, value: number): void;
    /** Copies as `memmove` does. */
    copy(to: number, from: number, length: number): void;
    /** The bytes before `terminator`, at most `limit`, as a string of one character for each byte. */
    text(address: number, limit?: number, terminator?: number): string;
    /** Writes one byte for each character, and no terminator. */
    setText(address: number, text: string): void;
}
/** The linear address of a real-mode `segment:offset`. */
export declare function linear(segment: number, offset?: number): number;
/** A real-mode far pointer as it stands in memory, read as one dword. */
export declare function farPointer(segment: number, offset: number): number;
export declare function farToLinear(pointer: number): number;
