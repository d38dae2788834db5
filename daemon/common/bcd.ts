/** Packed decimal, of up to four digits. */
export function toBcd(value: number): number {
  return parseInt(String(value), 16);
}

export function fromBcd(bcd: number): number {
  return (bcd & 15) + (bcd >> 4 & 15) * 10 + (bcd >> 8 & 15) * 100 + (bcd >> 12 & 15) * 1000;
}
