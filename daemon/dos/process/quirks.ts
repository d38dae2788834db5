/** What known programs need in order to run: the counterpart of SETVER's table. */
import { linear } from "../../cpu/memory.ts";
import type { Options } from "../../request/options.ts";
import type { Kernel } from "../kernel.ts";

export type Quirks = Pick<Options, "dosVersion" | "memoryKb">;

function version(major: number, minor: number): Quirks {
  return { dosVersion: { major, minor } };
}

/** By file name, and by size too where other programs have the same name. */
const QUIRKS = new Map<string, Quirks>([
  // MASM 1.10, and the LINK and CREF beside it, compare the free memory as a signed number.
  ["MASM.EXE 77440", { memoryKb: 512 }],
  ["LINK.EXE 42368", { memoryKb: 512 }],
  ["CREF.EXE 13824", { memoryKb: 512 }],
  // From the default table of MS-DOS's SETVER.
  ["METRO.EXE", version(3, 31)],
  ["NETX.COM", version(5, 0)],
  ["WIN200.BIN", version(3, 40)],
]);

const COMPARE_AX = 0x3d, JUMP_IF_EQUAL = 0x74, JUMP_IF_NOT_EQUAL = 0x75;
const COMPLAINT = "Incorrect DOS version";

/** The request's options go before the table. */
export function quirksFor(dosPath: string, fileSize: number, options: Quirks): Quirks {
  const name = dosPath.slice(dosPath.lastIndexOf("\\") + 1);
  const known = QUIRKS.get(`${name} ${fileSize}`) ?? QUIRKS.get(name);
  return {
    dosVersion: options.dosVersion ?? known?.dosVersion,
    memoryKb: options.memoryKb ?? known?.memoryKb,
  };
}

/**
 * The utilities of every MS-DOS release test for that release alone, all in the same way. If the caller of
 * INT 21h/30h is one of them, this is the version that it is about to compare with.
 */
export function demandedVersion({ machine, memory, regs, psp, swapArea }: Kernel): number | undefined {
  const [opcode, major, minor, jump] = memory.view(regs.linear("cs", regs.ip), 4);
  if (opcode !== COMPARE_AX || (jump !== JUMP_IF_EQUAL && jump !== JUMP_IF_NOT_EQUAL)) return undefined;
  if (machine.options.dosVersion || major < 2 || major > 8) return undefined;
  const program = memory.view(psp.address, Math.max(0, linear(psp.memoryEnd - swapArea.psp)));
  return new TextDecoder("latin1").decode(program).includes(COMPLAINT) ? major | (minor << 8) : undefined;
}
