import { Strategy } from "../arena.ts";
import { Errors } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { type Rows, subfunctions, Trait } from "./rows.ts";

function allocate({ regs, arena, swapArea }: Kernel): void {
  const segment = arena.allocate(regs.bx, swapArea.psp);
  if (segment === undefined) {
    regs.bx = arena.largest();
    throw Errors.outOfMemory;
  }
  regs.ax = segment;
}

function resize({ regs, arena, swapArea }: Kernel): void {
  if (!arena.isBlock(regs.es)) throw Errors.arenaDestroyed;
  const size = arena.resize(regs.es, regs.bx);
  if (size < regs.bx) {
    regs.bx = size;
    throw Errors.outOfMemory;
  }
  arena.header(regs.es).owner = swapArea.psp;
  regs.ax = regs.es;
}

function setStrategy({ regs, arena }: Kernel): void {
  if ((regs.bl & ~(Strategy.UPPER_ONLY | Strategy.UPPER_FIRST)) > Strategy.LAST) throw Errors.invalidFunction;
  arena.strategy = regs.bl;
}

function linkUpperMemory({ regs, arena }: Kernel): void {
  if (regs.bx > 1) throw Errors.invalidFunction;
  arena.upperLinked = regs.bx === 1;
}

export const MEMORY_CALLS: Rows = [
  [0x48, "allocate", allocate, "bx -> ax", Trait.KEEPS_BUFFERS],
  [0x49, "free", ({ regs, arena }) => arena.free(regs.es), "es", Trait.KEEPS_BUFFERS],
  [0x4a, "resize", resize, "es bx", Trait.KEEPS_BUFFERS],
  subfunctions(0x58, "allocation", [
    [0x00, "get_strategy", ({ regs, arena }) => regs.ax = arena.strategy, "-> ax"],
    [0x01, "set_strategy", setStrategy, "bx"],
    [0x02, "get_umb_link", ({ regs, arena }) => regs.al = Number(arena.upperLinked), "-> al"],
    [0x03, "set_umb_link", linkUpperMemory, "bx"],
  ]),
];
