import type { Processor } from "../cpu/processor.ts";
import { struct } from "../guest/struct.ts";
import type { ModeState } from "./context.ts";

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

/** A 32-bit client makes every DOS call through this structure, so it is reached by offset. */
const [EAX, EBX, ECX, EDX, ESI, EDI, EBP, FLAGS, ES, DS, FS, GS, IP, CS, SP, SS] = (
  [
    "eax",
    "ebx",
    "ecx",
    "edx",
    "esi",
    "edi",
    "ebp",
    "flags",
    "es",
    "ds",
    "fs",
    "gs",
    "ip",
    "cs",
    "sp",
    "ss",
  ] as const
).map(RealRegisters.offsetOf);

/** Stores all but CS:IP and SS:SP. */
export function storeRealRegisters({ regs, memory }: Processor, block: number): void {
  memory.setU32(block + EAX, regs.eax);
  memory.setU32(block + EBX, regs.ebx);
  memory.setU32(block + ECX, regs.ecx);
  memory.setU32(block + EDX, regs.edx);
  memory.setU32(block + ESI, regs.esi);
  memory.setU32(block + EDI, regs.edi);
  memory.setU32(block + EBP, regs.ebp);
  memory.setU16(block + FLAGS, regs.flags);
  memory.setU16(block + ES, regs.es);
  memory.setU16(block + DS, regs.ds);
  memory.setU16(block + FS, regs.fs);
  memory.setU16(block + GS, regs.gs);
}

export function loadGeneral({ regs, memory }: Processor, block: number): void {
  regs.eax = memory.u32(block + EAX);
  regs.ebx = memory.u32(block + EBX);
  regs.ecx = memory.u32(block + ECX);
  regs.edx = memory.u32(block + EDX);
  regs.esi = memory.u32(block + ESI);
  regs.edi = memory.u32(block + EDI);
  regs.ebp = memory.u32(block + EBP);
}

export function realModeState({ memory }: Processor, block: number): ModeState {
  return {
    cs: memory.u16(block + CS),
    eip: memory.u16(block + IP),
    ss: memory.u16(block + SS),
    esp: memory.u16(block + SP),
    ds: memory.u16(block + DS),
    es: memory.u16(block + ES),
    fs: memory.u16(block + FS),
    gs: memory.u16(block + GS),
    flags: memory.u16(block + FLAGS),
  };
}
