/** Bytes that wait their turn. It grows as needed. */
export declare class ByteQueue {
    #private;
    get length(): number;
    /** A view of what waits, good until the next `push`. */
    get bytes(): Uint8Array;
    /** The oldest byte, which stays. */
    get first(): number | undefined;
    push(data: ArrayLike<number>): void;
    /** Forgets the oldest bytes, or all. */
    drop(count?: number): void;
    /** Removes the oldest bytes, or all, and gives a copy of them. */
    take(count?: number): Uint8Array;
}
