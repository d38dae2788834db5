/** Pointers that real-mode code keeps after the call, so that a copy in the buffer will not do. */
import { linear } from "../../cpu/memory.ts";
import { allocateDos, freeDos } from "../calls/dos_memory.ts";
import type { DpmiServer } from "../server.ts";
import { type Pointer, split, type Translation } from "./buffers.ts";

const FIRST_MEGABYTE = 0x10_0000;

/** Calls real mode with the pointer set to a linear address in the first megabyte. */
export function callPointingAt(server: DpmiServer, vector: number, pointer: Pointer, address: number): void {
  const { regs } = server, { segment, offset } = split(pointer), before = regs[offset];
  server.inRealMode(() => {
    regs[segment] = address >> 4;
    regs[offset] = address & 15;
    server.machine.callInterrupt(vector);
  });
  regs[offset] = before;
}

export function pointedAt(server: DpmiServer, pointer: Pointer, size: number): number {
  const { segment, offset } = split(pointer);
  return server.descriptors.resolve(server.regs[segment], server.wide(offset), size);
}

export function isConventional(address: number, size: number): boolean {
  return address + size <= FIRST_MEGABYTE;
}

/** A table that is only read. One in extended memory is copied to a block that lasts until the same call again. */
export function keeping(
  vector: number,
  pointer: Pointer,
  sizeOf: (server: DpmiServer) => number,
): Translation {
  return (server) => {
    const size = sizeOf(server), address = pointedAt(server, pointer, size);
    if (isConventional(address, size)) return callPointingAt(server, vector, pointer, address);
    const { keptCopies } = server.client, call = server.regs.ax, previous = keptCopies.get(call);
    const segment = allocateDos(server, size);
    keptCopies.set(call, segment);
    server.memory.copy(linear(segment), address, size);
    callPointingAt(server, vector, pointer, linear(segment));
    if (previous !== undefined) freeDos(server, previous);
  };
}
