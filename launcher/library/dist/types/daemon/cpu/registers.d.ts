export declare const WORD_NAMES: readonly ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di"];
export declare const BYTE_NAMES: readonly ["al", "cl", "dl", "bl", "ah", "ch", "dh", "bh"];
export declare const SEGMENT_NAMES: readonly ["es", "cs", "ss", "ds", "fs", "gs"];
export type WordRegister = typeof WORD_NAMES[number];
export type SegmentRegister = typeof SEGMENT_NAMES[number];
export type RegisterName = WordRegister | `e${WordRegister}` | typeof BYTE_NAMES[number] | SegmentRegister;
declare class RegisterFile {
    readonly loadSegment: (segment: number, selector: number) => void;
    readonly bytes: Uint8Array;
    readonly words: Uint16Array;
    readonly dwords: Uint32Array;
    constructor(buffer: ArrayBuffer, loadSegment: (segment: number, selector: number) => void);
    get eip(): number;
    set eip(value: number);
    get ip(): number;
    set ip(value: number);
    /** EFLAGS. */
    get flags(): number;
    set flags(value: number);
    get carry(): boolean;
    set carry(value: boolean);
    get zero(): boolean;
    set zero(value: boolean);
    get interruptsEnabled(): boolean;
    set interruptsEnabled(value: boolean);
    /** The linear address of `offset` in the segment that a register holds, in either mode. */
    linear(segment: SegmentRegister, offset: number): number;
}
/**
 * The guest's registers as unsigned properties: `regs.ah`, `regs.esi`, `regs.ds`, `regs.carry`.
 * Assigned values are truncated. Assigning a segment register loads it as the CPU would in its present
 * mode; a bad protected-mode selector throws a `CpuFault`.
 */
export type Registers = Pick<RegisterFile, "eip" | "ip" | "flags" | "carry" | "zero" | "interruptsEnabled" | "linear"> & Record<RegisterName, number>;
export declare function createRegisters(buffer: ArrayBuffer, loadSegment: (segment: number, selector: number) => void): Registers;
export {};
