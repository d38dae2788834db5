import type { Registers, WordRegister } from "../../cpu/registers.ts";

/** DPMI 0.9 passes a 32-bit value in two 16-bit registers. */
export function pair(regs: Registers, high: WordRegister, low: WordRegister): number {
  return regs[high] * 0x10000 + regs[low];
}

export function setPair(regs: Registers, high: WordRegister, low: WordRegister, value: number): void {
  regs[high] = value >>> 16;
  regs[low] = value;
}
