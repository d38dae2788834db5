import { linear } from "../../cpu/memory.ts";
import type { CallRow } from "../../guest/call_table.ts";
import { DpmiError } from "../errors.ts";
import type { DpmiServer } from "../server.ts";
import { allocateTiles, placeTiles, resizeTiles, setTileCount } from "../tiles.ts";

const Dos = { ALLOCATE: 0x48, FREE: 0x49, RESIZE: 0x4a } as const;

/** Makes a memory call with the client's BX, and returns DOS's AX. A failure leaves the largest size in BX. */
function callDos(server: DpmiServer, call: number, segment = 0): number {
  const regs = server.regs, { ax, bx, flags } = regs;
  server.inRealMode(() => {
    regs.ah = call;
    regs.es = segment;
    server.machine.callInterrupt(0x21);
  });
  const result = regs.ax;
  if (regs.carry) throw new DpmiError(result);
  regs.ax = ax;
  regs.bx = bx;
  regs.flags = flags;
  return result;
}

function allocate(server: DpmiServer): void {
  const regs = server.regs, size = regs.bx * 16;
  const segment = callDos(server, Dos.ALLOCATE);
  try {
    regs.dx = allocateTiles(server, size);
  } catch (error) {
    callDos(server, Dos.FREE, segment);
    throw error;
  }
  placeTiles(server, regs.dx, linear(segment), size);
  regs.ax = segment;
}

export function freeDosBlock(server: DpmiServer, selector: number): void {
  callDos(server, Dos.FREE, server.descriptors.toSegment(server.descriptors.changeable(selector)));
  setTileCount(server, selector | 3, 0);
}

/** To the number of paragraphs in BX. */
export function resizeDosBlock(server: DpmiServer, selector: number): void {
  const segment = server.descriptors.toSegment(server.descriptors.changeable(selector));
  resizeTiles(server, selector | 3, server.regs.bx * 16, () => {
    callDos(server, Dos.RESIZE, segment);
    return linear(segment);
  });
}

export const dosMemoryCalls: readonly CallRow<DpmiServer>[] = [
  [0x0100, "allocate_dos_memory", allocate, "bx -> ax dx"],
  [0x0101, "free_dos_memory", (server) => freeDosBlock(server, server.regs.dx), "dx ->"],
  [0x0102, "resize_dos_memory", (server) => resizeDosBlock(server, server.regs.dx), "bx dx ->"],
];
