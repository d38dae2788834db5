import { farPointer, linear } from "../../cpu/memory.ts";
import { Flag } from "../../cpu/layout.ts";
import { readVector } from "../../guest/vectors.ts";
import { CLOSED } from "../files/file_table.ts";
import type { Kernel } from "../kernel.ts";
import { DOS_VERSION } from "../layout.ts";
import { Psp, PSP_PARAGRAPHS, pspAt, type PspView, Vector } from "../structures.ts";

export const PSP_HANDLES = 20;

const CALL_FAR = 0x9a;
const CPM_ENTRY_PARAGRAPH = 0x0c, LARGEST_SEGMENT = 0xfff;
/** As `pushFrame` leaves them: nine registers, and the interrupt's frame with the flags last. */
const FRAME_WORDS = 12;

export interface PspContents {
  readonly memoryEnd: number;
  readonly parent: number;
  readonly environment: number;
  /** One SFT index for each character. */
  readonly handles: string;
}

export function saveVectors({ memory }: Kernel, psp: PspView): void {
  psp.terminateAddress = readVector(memory, Vector.TERMINATE);
  psp.breakHandler = readVector(memory, Vector.BREAK);
  psp.errorHandler = readVector(memory, Vector.ERROR);
}

export function setHandles(psp: PspView, handles: string): void {
  psp.handles = handles.padEnd(PSP_HANDLES, String.fromCharCode(CLOSED));
  psp.handleCount = PSP_HANDLES;
  psp.handleTable = farPointer(psp.address >> 4, Psp.offsetOf("handles"));
}

/** CP/M's entry: the offset doubles as the room in the segment, and the whole wraps around to 0:00C0. */
function cpmTarget(paragraphs: number): number {
  const room = Math.min(paragraphs, LARGEST_SEGMENT) - PSP_PARAGRAPHS;
  return farPointer((CPM_ENTRY_PARAGRAPH - room) & 0xffff, room * 16);
}

export function fillPsp(kernel: Kernel, segment: number, contents: PspContents): PspView {
  const psp = pspAt(kernel.memory, segment);
  kernel.memory.fill(psp.address, PSP_PARAGRAPHS * 16, 0);
  psp.exitCode = "\xcd\x20";
  psp.memoryEnd = contents.memoryEnd;
  psp.cpmOpcode = CALL_FAR;
  psp.cpmTarget = cpmTarget(contents.memoryEnd - segment);
  saveVectors(kernel, psp);
  psp.parent = contents.parent;
  psp.environment = contents.environment;
  setHandles(psp, contents.handles);
  psp.previous = 0xffff_ffff;
  psp.version = DOS_VERSION.major | (DOS_VERSION.minor << 8);
  psp.dispatchCode = "\xcd\x21\xcb";
  return psp;
}

/** Pushes the caller's registers as DOS does on entry. */
export function pushFrame({ machine: { cpu }, regs }: Kernel): void {
  const { flags, cs, ip, es, ds, bp, di, si, dx, cx, bx, ax } = regs;
  for (const word of [flags & 0xffff, cs, ip, es, ds, bp, di, si, dx, cx, bx, ax]) cpu.push(word, 2);
}

/** Leaves the registers on the current process's stack, where the end of its child will look for them. */
export function saveFrame(kernel: Kernel): void {
  const { regs } = kernel, sp = regs.sp;
  pushFrame(kernel);
  kernel.psp.savedStack = farPointer(regs.ss, regs.sp);
  regs.sp = sp;
}

/** Goes on in the current process, with its saved registers, at the far address `target`. */
export function resumeFrame({ memory, regs, psp }: Kernel, target: number): void {
  const stack = psp.savedStack;
  const word = (index: number) => memory.u16(linear(stack >>> 16, (stack + index * 2) & 0xffff));
  [regs.ax, regs.bx, regs.cx, regs.dx, regs.si] = [word(0), word(1), word(2), word(3), word(4)];
  [regs.di, regs.bp, regs.ds, regs.es] = [word(5), word(6), word(7), word(8)];
  regs.ss = stack >>> 16;
  regs.esp = (stack + FRAME_WORDS * 2) & 0xffff;
  regs.flags = (word(FRAME_WORDS - 1) & ~(Flag.CARRY | Flag.TRAP)) | Flag.INTERRUPT;
  regs.cs = target >>> 16;
  regs.ip = target;
}
