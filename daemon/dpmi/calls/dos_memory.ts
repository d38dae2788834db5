import { linear } from "../../cpu/memory.ts";
import { dosCall } from "../../dos/dispatch.ts";
import { Vector } from "../../dos/structures.ts";
import type { CallRow } from "../../guest/call_table.ts";
import { DpmiError } from "../errors.ts";
import type { DpmiServer } from "../server.ts";
import { allocateTiles, describeTiles, resizeTiles, setTileCount } from "../tiles.ts";

const ALLOCATE = dosCall("allocate"), FREE = dosCall("free"), RESIZE = dosCall("resize");

/** Makes a memory call with the client's BX, and returns DOS's AX. A failure leaves the largest size in BX. */
function callDos(server: DpmiServer, call: number, segment = 0): number {
  const regs = server.regs, { ax, bx, flags } = regs;
  server.inRealMode(() => {
    regs.ax = call;
    regs.es = segment;
    server.machine.callInterrupt(Vector.DOS);
  });
  const result = regs.ax;
  if (regs.carry) throw new DpmiError(result);
  regs.ax = ax;
  regs.bx = bx;
  regs.flags = flags;
  return result;
}

/** A block for the server's own use. The client's registers stay as they are. */
export function allocateDos(server: DpmiServer, bytes: number): number {
  const { regs } = server, { bx } = regs;
  regs.bx = Math.ceil(bytes / 16);
  try {
    return callDos(server, ALLOCATE);
  } finally {
    regs.bx = bx;
  }
}

export function freeDos(server: DpmiServer, segment: number): void {
  callDos(server, FREE, segment);
}

function allocate(server: DpmiServer): void {
  const regs = server.regs, size = regs.bx * 16;
  const segment = callDos(server, ALLOCATE);
  try {
    regs.dx = allocateTiles(server, size);
  } catch (error) {
    freeDos(server, segment);
    throw error;
  }
  describeTiles(server, regs.dx, linear(segment), size);
  regs.ax = segment;
}

export function freeDosBlock(server: DpmiServer, selector: number): void {
  freeDos(server, server.descriptors.toSegment(server.descriptors.changeable(selector)));
  setTileCount(server, selector | 3, 0);
}

/** To the number of paragraphs in BX. */
export function resizeDosBlock(server: DpmiServer, selector: number): void {
  const segment = server.descriptors.toSegment(server.descriptors.changeable(selector));
  resizeTiles(server, selector | 3, server.regs.bx * 16, () => {
    callDos(server, RESIZE, segment);
    return linear(segment);
  });
}

export const dosMemoryCalls: readonly CallRow<DpmiServer>[] = [
  [0x0100, "allocate_dos_memory", allocate, "bx -> ax dx"],
  [0x0101, "free_dos_memory", (server) => freeDosBlock(server, server.regs.dx), "dx ->"],
  [0x0102, "resize_dos_memory", (server) => resizeDosBlock(server, server.regs.dx), "bx dx ->"],
];
