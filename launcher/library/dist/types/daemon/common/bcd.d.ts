/** Packed decimal, of up to four digits. */
export declare function toBcd(value: number): number;
export declare function fromBcd(bcd: number): number;
