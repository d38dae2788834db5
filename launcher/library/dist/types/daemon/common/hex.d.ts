/** `value` in capital hexadecimal digits, with zeros in front up to `digits`. */
export declare function hex(value: number, digits: number): string;
