import type { Registers } from "../cpu/registers.ts";

/** The registers that hold an offset or a count, which is 32 bits wide for a 32-bit client. */
export type PointerRegister = "bx" | "dx" | "si" | "di" | "bp" | "cx";

/** A switch is faster than a property with a computed name. */
export function readPointer(regs: Registers, name: PointerRegister): number {
  switch (name) {
    case "dx":
      return regs.edx;
    case "cx":
      return regs.ecx;
    case "bx":
      return regs.ebx;
    case "si":
      return regs.esi;
    case "di":
      return regs.edi;
    case "bp":
      return regs.ebp;
  }
}

export const EXTENDED = { bx: "ebx", cx: "ecx", dx: "edx", si: "esi", di: "edi", bp: "ebp" } as const;
