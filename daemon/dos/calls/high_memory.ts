/** INT 2Fh/4A01h to 4A04h: DOS's share of the HMA. */
import type { CallRow } from "../../guest/call_table.ts";
import { FIRST_HMA_HEADER, HighMemory, HMA_SEGMENT, type HmaBlock, HmaOwner } from "../high_memory.ts";
import type { Kernel } from "../kernel.ts";

const NO_BLOCK = 0xffff;
const Action = { ALLOCATE: 0, RESIZE: 1, FREE: 2 } as const;

function report({ regs }: Kernel, block: HmaBlock | undefined): void {
  [regs.bx, regs.es, regs.di] = [block?.size ?? 0, HMA_SEGMENT, block?.offset ?? NO_BLOCK];
}

function query(kernel: Kernel): void {
  report(kernel, new HighMemory(kernel.machine).largestFree());
}

function allocate(kernel: Kernel, owner: number = HmaOwner.DOS): void {
  report(kernel, new HighMemory(kernel.machine).allocate(kernel.regs.bx, owner));
}

/** CX names the owner of a new block. */
function manageBlock(kernel: Kernel): void {
  const { regs } = kernel, hma = new HighMemory(kernel.machine);
  if (regs.dl === Action.ALLOCATE) allocate(kernel, regs.cx || HmaOwner.DOS);
  else if (regs.dl === Action.FREE) hma.free(regs.di);
  else report(kernel, regs.dl === Action.RESIZE ? hma.resize(regs.di, regs.bx) : undefined);
}

function getChain({ regs, machine }: Kernel): void {
  if (new HighMemory(machine).open()) [regs.ax, regs.es, regs.di] = [0, HMA_SEGMENT, FIRST_HMA_HEADER];
}

export const HIGH_MEMORY_CALLS: readonly CallRow<Kernel>[] = [
  [0x4a01, "query_hma", query, "-> bx di"],
  [0x4a02, "allocate_hma", (kernel) => allocate(kernel), "bx -> bx di"],
  [0x4a03, "manage_hma_block", manageBlock, "dl bx di -> bx di"],
  [0x4a04, "get_hma_chain", getChain, "-> ax di"],
];
