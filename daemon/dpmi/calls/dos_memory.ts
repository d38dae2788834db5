import { linear } from "../../cpu/memory.ts";
import type { CallRow } from "../../guest/call_table.ts";
import { DpmiError } from "../errors.ts";
import type { Host } from "../host.ts";
import { allocateTiles, placeTiles, resizeTiles, setTileCount } from "../tiles.ts";

const Dos = { ALLOCATE: 0x48, FREE: 0x49, RESIZE: 0x4a } as const;

/** Makes a memory call with the client's BX, and returns DOS's AX. A failure leaves the largest size in BX. */
function callDos(host: Host, call: number, segment = 0): number {
  const regs = host.regs, { ax, bx, flags } = regs;
  host.inRealMode(() => {
    regs.ah = call;
    regs.es = segment;
    host.machine.callInterrupt(0x21);
  });
  const result = regs.ax;
  if (regs.carry) throw new DpmiError(result);
  regs.ax = ax;
  regs.bx = bx;
  regs.flags = flags;
  return result;
}

function allocate(host: Host): void {
  const regs = host.regs, size = regs.bx * 16;
  const segment = callDos(host, Dos.ALLOCATE);
  try {
    regs.dx = allocateTiles(host, size);
  } catch (error) {
    callDos(host, Dos.FREE, segment);
    throw error;
  }
  placeTiles(host, regs.dx, linear(segment), size);
  regs.ax = segment;
}

export function freeDosBlock(host: Host, selector: number): void {
  callDos(host, Dos.FREE, host.descriptors.toSegment(host.descriptors.changeable(selector)));
  setTileCount(host, selector | 3, 0);
}

/** To the number of paragraphs in BX. */
export function resizeDosBlock(host: Host, selector: number): void {
  const segment = host.descriptors.toSegment(host.descriptors.changeable(selector));
  resizeTiles(host, selector | 3, host.regs.bx * 16, () => {
    callDos(host, Dos.RESIZE, segment);
    return linear(segment);
  });
}

export const dosMemoryCalls: readonly CallRow<Host>[] = [
  [0x0100, "allocate_dos_memory", allocate, "bx -> ax dx"],
  [0x0101, "free_dos_memory", (host) => freeDosBlock(host, host.regs.dx), "dx ->"],
  [0x0102, "resize_dos_memory", (host) => resizeDosBlock(host, host.regs.dx), "bx dx ->"],
];
