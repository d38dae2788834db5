/** The privileged instructions that DPMI servers carry out for their clients. */
import { Cr0 } from "./clients.ts";
import type { DpmiServer } from "./server.ts";
import { decodeInstruction } from "./instruction.ts";

const CLIENT_CR0_BITS = Cr0.MONITOR | Cr0.EMULATE | Cr0.TASK_SWITCHED | Cr0.NATIVE_ERRORS;

const Opcode = {
  HLT: 0xf4,
  GROUP_6: 0x0f00,
  GROUP_7: 0x0f01,
  CLTS: 0x0f06,
  INVD: 0x0f08,
  WBINVD: 0x0f09,
  READ_CR: 0x0f20,
  READ_DR: 0x0f21,
  WRITE_CR: 0x0f22,
  WRITE_DR: 0x0f23,
  WRMSR: 0x0f30,
  RDMSR: 0x0f32,
} as const;

/** Carries out the instruction that raised a protection fault, if it is one of those. */
export function emulatePrivileged(server: DpmiServer): boolean {
  const instruction = decodeInstruction(server.machine);
  if (!instruction) return false;
  const { regs, cpu } = server, { opcode, field, register } = instruction;
  let length = instruction.length;
  switch (opcode) {
    case Opcode.HLT:
      if (regs.interruptsEnabled) server.machine.idle();
      break;
    case Opcode.CLTS:
      cpu.cr0 &= ~Cr0.TASK_SWITCHED;
      break;
    case Opcode.INVD:
    case Opcode.WBINVD:
      break;
    case Opcode.READ_CR:
      regs[register] = field === 0 ? cpu.cr0 | 1 : field === 2 ? cpu.cr2 : 0;
      length++;
      break;
    case Opcode.READ_DR:
      regs[register] = 0;
      length++;
      break;
    case Opcode.WRITE_CR:
      if (field !== 0 || (regs[register] & 0x8000_0001) !== 1) return false;
      cpu.cr0 = (cpu.cr0 & ~CLIENT_CR0_BITS) | (regs[register] & CLIENT_CR0_BITS);
      length++;
      break;
    default:
      return false;
  }
  regs.eip += length;
  return true;
}

/** The name of the instruction at CS:EIP, if only ring 0 may run it. */
export function ring0Instruction(server: DpmiServer): string | undefined {
  const { opcode, field = 0 } = decodeInstruction(server.machine) ?? {};
  switch (opcode) {
    case Opcode.GROUP_6:
      return ({ 2: "LLDT", 3: "LTR" } as Record<number, string>)[field];
    case Opcode.GROUP_7:
      return ({ 2: "LGDT", 3: "LIDT", 6: "LMSW", 7: "INVLPG" } as Record<number, string>)[field];
    case Opcode.WRITE_CR:
      return `MOV CR${field}`;
    case Opcode.WRITE_DR:
      return `MOV DR${field}`;
    case Opcode.WRMSR:
      return "WRMSR";
    case Opcode.RDMSR:
      return "RDMSR";
  }
}
