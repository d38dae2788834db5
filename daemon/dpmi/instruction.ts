import { GUEST_SIZE } from "../cpu/layout.ts";
import type { Vdm } from "../vdd/vdd.ts";

const REGISTERS = ["eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi"] as const;
const PREFIXES = new Set([0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65, 0x66, 0x67]);
const MAX_LENGTH = 15;

/** The instruction at CS:EIP. `length` counts up to the ModRM byte. */
export function decodeInstruction({ regs, memory }: Vdm) {
  const start = regs.linear("cs", regs.eip);
  if (start + MAX_LENGTH + 3 > GUEST_SIZE) return undefined;
  let at = start;
  while (at < start + MAX_LENGTH && PREFIXES.has(memory.u8(at))) at++;
  let opcode = memory.u8(at++);
  if (opcode === 0x0f) opcode = 0x0f00 | memory.u8(at++);
  const modrm = memory.u8(at);
  return { opcode, length: at - start, field: (modrm >> 3) & 7, register: REGISTERS[modrm & 7] };
}
