/** `value` in capital hexadecimal digits, with zeros in front up to `digits`. */
export function hex(value: number, digits: number): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}
