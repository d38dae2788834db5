import { decode, type Instruction } from "../cpu/decoder.ts";
import { Flag } from "../cpu/layout.ts";
import type { Processor } from "../cpu/processor.ts";
import type { Registers } from "../cpu/registers.ts";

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

/** An exception, with the registers as they were when it was raised. */
export interface Fault {
  readonly vector: number;
  readonly errorCode: number;
  readonly cr2: number;
  readonly modeState: ModeState;
  readonly general: General;
}

export function captureFault(
  { regs, cr2 }: Processor,
  vector: number,
  errorCode: number,
  modeState = saveModeState(regs),
): Fault {
  return { vector, errorCode, cr2, modeState, general: saveGeneral(regs) };
}

export function nextInstruction({ regs, memory, code32 }: Processor): Instruction | undefined {
  return decode(memory.bytes, regs.linear("cs", regs.eip), code32);
}
