import type { Memory } from "../cpu/memory.js";
/** A field's offset and type. A number is the length of a text field, one character for each byte. */
export type Field = readonly [offset: number, type: "u8" | "u16" | "u32" | number];
export type Struct<F extends Record<string, Field>> = {
    -readonly [K in keyof F]: F[K][1] extends number ? string : number;
} & {
    readonly address: number;
};
export interface StructType<F extends Record<string, Field>> {
    /** A live view: reading and assigning its fields reads and writes guest memory. */
    at(memory: Memory, address: number): Struct<F>;
    offsetOf(field: keyof F): number;
}
/** Declares a guest structure: `struct({ owner: [1, "u16"], name: [8, 8] })`. */
export declare function struct<const F extends Record<string, Field>>(fields: F): StructType<F>;
