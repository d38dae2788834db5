/** The privileged instructions that DPMI servers carry out for their clients. */
import { Cr0 } from "../cpu/layout.ts";
import { nextInstruction } from "./context.ts";
import type { DpmiServer } from "./server.ts";

const CLIENT_CR0_BITS = Cr0.MONITOR | Cr0.EMULATE | Cr0.TASK_SWITCHED | Cr0.NATIVE_ERRORS;
const CR0_PAGING = 0x8000_0000;
const REGISTERS = ["eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi"] as const;
const RING_0_ONLY = new Set([
  "lldt",
  "ltr",
  "lgdt",
  "lidt",
  "lmsw",
  "invlpg",
  "wrcr",
  "wrdr",
]);

/** Carries out the instruction that raised a protection fault, if it is one of those. */
export function emulatePrivileged({ regs, cpu, machine }: DpmiServer): boolean {
  const instruction = nextInstruction(cpu);
  if (!instruction) return false;
  const control = (instruction.modRm >> 3) & 7, register = REGISTERS[instruction.modRm & 7];
  switch (instruction.row.name) {
    case "hlt":
      if (regs.interruptsEnabled) machine.idle();
      break;
    case "clts":
      cpu.cr0 &= ~Cr0.TASK_SWITCHED;
      break;
    case "invd":
    case "wbinvd":
      break;
    case "rdcr":
      regs[register] = control === 0 ? cpu.cr0 | Cr0.PROTECTED : control === 2 ? cpu.cr2 : 0;
      break;
    case "rddr":
      regs[register] = 0;
      break;
    case "wrcr":
      if (control !== 0 || (regs[register] & (CR0_PAGING | Cr0.PROTECTED)) !== Cr0.PROTECTED) return false;
      cpu.cr0 = (cpu.cr0 & ~CLIENT_CR0_BITS) | (regs[register] & CLIENT_CR0_BITS);
      break;
    default:
      return false;
  }
  regs.eip += instruction.length;
  return true;
}

/** The mnemonic of the instruction at CS:EIP, if only ring 0 may run it. */
export function ring0Instruction({ cpu }: DpmiServer): string | undefined {
  const instruction = nextInstruction(cpu);
  if (!instruction || !RING_0_ONLY.has(instruction.row.name)) return undefined;
  const { row: { name }, modRm } = instruction;
  return name === "wrcr" || name === "wrdr"
    ? `MOV ${name.slice(2).toUpperCase()}${(modRm >> 3) & 7}`
    : name.toUpperCase();
}
