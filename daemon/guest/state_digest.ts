import type { Vdm } from "../vdd/vdd.ts";

const SEGMENT_BYTES = 0x10000;
/** Below this are the vectors and the BIOS's clock. */
const FIRST_PROGRAM_ADDRESS = 0x500;

function hashSegment({ memory: { bytes } }: Vdm, base: number): number {
  const start = Math.min(Math.max(base, FIRST_PROGRAM_ADDRESS), bytes.length - SEGMENT_BYTES) & ~3;
  const words = new Int32Array(bytes.buffer, bytes.byteOffset + start, SEGMENT_BYTES >> 2);
  let hash = 0;
  for (let i = 0; i < words.length; i++) hash = ((hash << 1) | (hash >>> 31)) + words[i] | 0;
  return hash;
}

function mix(digest: number, value: number): number {
  return Math.imul(digest, 31) + value | 0;
}

/**
 * A hash of the registers other than AX, and of the data and stack segments. Nearly any work changes it, so
 * a loop in which it comes round again is only waiting.
 */
export function stateDigest(vdm: Vdm): number {
  const { regs } = vdm, data = regs.linear("ds", 0);
  const stack = regs.linear("ss", vdm.cpuMode === "protected32" ? regs.esp - regs.sp : 0);
  const digest = hashSegment(vdm, data) ^ (stack === data ? 0 : hashSegment(vdm, stack) * 3);
  return [regs.ebx, regs.ecx, regs.edx, regs.esi, regs.edi, regs.ebp].reduce(mix, digest);
}

/** The same with AX, the place in the code, and the code and extra segments: for a look at any moment. */
export function wholeStateDigest(vdm: Vdm): number {
  const { regs } = vdm,
    segments = (["cs", "es"] as const).map((name) => hashSegment(vdm, regs.linear(name, 0)));
  return [regs.eax, regs.esp, regs.cs, regs.eip, ...segments].reduce(mix, stateDigest(vdm));
}
