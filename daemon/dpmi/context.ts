import { decode, type Instruction } from "../cpu/decoder.ts";
import { Flag } from "../cpu/layout.ts";
import type { Processor } from "../cpu/processor.ts";
import type { Registers } from "../cpu/registers.ts";
import { struct } from "../guest/struct.ts";

/** The registers that a mode switch replaces. */
export interface ModeState {
  cs: number;
  eip: number;
  ss: number;
  esp: number;
  ds: number;
  es: number;
  fs: number;
  gs: number;
  flags: number;
}

/** The registers that a mode switch passes on. */
export type General = Record<"eax" | "ebx" | "ecx" | "edx" | "esi" | "edi" | "ebp", number>;

export function saveModeState(regs: Registers): ModeState {
  const { cs, eip, ss, esp, ds, es, fs, gs, flags } = regs;
  return { cs, eip, ss, esp, ds, es, fs, gs, flags };
}

export function saveGeneral(from: General): General {
  const { eax, ebx, ecx, edx, esi, edi, ebp } = from;
  return { eax, ebx, ecx, edx, esi, edi, ebp };
}

export function copyGeneral(to: General, from: General): void {
  to.eax = from.eax;
  to.ebx = from.ebx;
  to.ecx = from.ecx;
  to.edx = from.edx;
  to.esi = from.esi;
  to.edi = from.edi;
  to.ebp = from.ebp;
}

/** The flags with which a handler of an interrupt starts. */
export function handlerFlags(flags: number): number {
  return flags & ~(Flag.INTERRUPT | Flag.TRAP);
}

/** The real-mode call structure of functions 0300h to 0303h. */
export const RealRegisters = struct({
  edi: [0x00, "u32"],
  esi: [0x04, "u32"],
  ebp: [0x08, "u32"],
  ebx: [0x10, "u32"],
  edx: [0x14, "u32"],
  ecx: [0x18, "u32"],
  eax: [0x1c, "u32"],
  flags: [0x20, "u16"],
  es: [0x22, "u16"],
  ds: [0x24, "u16"],
  fs: [0x26, "u16"],
  gs: [0x28, "u16"],
  ip: [0x2a, "u16"],
  cs: [0x2c, "u16"],
  sp: [0x2e, "u16"],
  ss: [0x30, "u16"],
});
export const REAL_REGISTERS_SIZE = 0x32;

export type RealRegisterBlock = ReturnType<typeof RealRegisters.at>;

/** Stores all but CS:IP and SS:SP. */
export function storeRealRegisters(block: RealRegisterBlock, regs: Registers): void {
  copyGeneral(block, regs);
  block.flags = regs.flags;
  block.es = regs.es;
  block.ds = regs.ds;
  block.fs = regs.fs;
  block.gs = regs.gs;
}

export function realModeState(block: RealRegisterBlock): ModeState {
  const { cs, ip, ss, sp, ds, es, fs, gs, flags } = block;
  return { cs, eip: ip, ss, esp: sp, ds, es, fs, gs, flags };
}

/** An exception, with the registers as they were when it was raised. */
export interface Fault {
  readonly vector: number;
  readonly errorCode: number;
  readonly cr2: number;
  readonly registers: ModeState & General;
}

export function captureFault({ regs, cr2 }: Processor, vector: number, errorCode: number): Fault {
  return { vector, errorCode, cr2, registers: Object.assign(saveModeState(regs), saveGeneral(regs)) };
}

export function nextInstruction({ regs, memory, code32 }: Processor): Instruction | undefined {
  return decode(memory.bytes, regs.linear("cs", regs.eip), code32);
}
