/** The INT 21h calls about memory, vectors and processes, whose meaning changes in protected mode. */
import { linear } from "../../cpu/memory.ts";
import { dosCall } from "../../dos/dispatch.ts";
import { Errors } from "../../dos/errors.ts";
import { Psp, Vector } from "../../dos/structures.ts";
import { allocateBlock, blockOf, freeBlock, resizeBlock } from "../blocks.ts";
import { freeDosBlock, resizeDosBlock } from "../calls/dos_memory.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { DpmiServer } from "../server.ts";
import { allocateTiles, describeTiles, resizeTiles, setTileCount } from "../tiles.ts";
import { protectedVector, setProtectedVector } from "../vectors.ts";
import type { Translation } from "./buffers.ts";

const CLOSE = dosCall("close"), SET_PSP = dosCall("set_psp");

export function setVector(server: DpmiServer): void {
  setProtectedVector(server, server.regs.al, { selector: server.regs.ds, offset: server.wide("dx") });
}

export function getVector(server: DpmiServer): void {
  const { selector, offset } = protectedVector(server.client, server.regs.al);
  server.regs.es = server.descriptors.isLoadable(selector) ? selector : 0;
  server.setWide("bx", offset);
}

export function getPsp(server: DpmiServer): void {
  const { regs, client } = server, psp = server.machine.service("dos").currentPsp;
  regs.bx = psp === client.psp ? client.pspSelector : server.descriptors.forSegment(client, psp);
}

/** For a call that takes a PSP's segment in a register. */
export function withPspIn(register: "bx" | "dx"): Translation {
  return (server) => {
    const regs = server.regs, selector = regs[register];
    regs[register] = server.descriptors.toSegment(selector);
    server.inRealMode(() => server.machine.callInterrupt(Vector.DOS));
    regs[register] = selector;
  };
}

/**
 * Function 0 while a PSP that the client has made is current: as under Windows, its files are closed, its
 * parent becomes current, and the call returns.
 */
export function closeChildPsp(server: DpmiServer): boolean {
  const { regs, machine, descriptors } = server, segment = machine.service("dos").currentPsp;
  if (server.programs.some((program) => program.psp === segment)) return false;
  const { parent, handleCount } = Psp.at(server.memory, linear(segment));
  server.inRealMode(() =>
    machine.preserving(() => {
      for (let handle = 0; handle < handleCount; handle++) {
        regs.ax = CLOSE;
        regs.bx = handle;
        machine.callInterrupt(Vector.DOS);
      }
      const isSelector = !server.programs.some(({ psp }) => psp === parent) &&
        descriptors.ownerOf(parent) >= 0;
      regs.ax = SET_PSP;
      regs.bx = isSelector ? descriptors.base(parent) >> 4 : parent;
      machine.callInterrupt(Vector.DOS);
    })
  );
  return true;
}

/** Gives a memory call the error codes of DOS, and after a lack of memory the largest size in (E)BX. */
function withDosErrors(call: Translation): Translation {
  return (server) => {
    server.regs.carry = false;
    try {
      call(server);
    } catch (error) {
      if (!(error instanceof DpmiError) || error.code < Failure.UNSUPPORTED) throw error;
      if (error.code === Failure.BAD_SELECTOR) throw new DpmiError(Errors.invalidBlock.code);
      const paragraphs = server.machine.extended.statistics().largest / 16;
      server.setWide("bx", server.client.is32 ? paragraphs : Math.min(paragraphs, 0xffff));
      throw new DpmiError(Errors.outOfMemory.code);
    }
  };
}

/** Memory comes from above the first megabyte, and AX gets a selector. */
export const allocateMemory = withDosErrors((server) => {
  const size = server.wide("bx") * 16, first = allocateTiles(server, size);
  try {
    const handle = allocateBlock(server, size);
    server.client.tiledBlocks.get(first)!.handle = handle;
    describeTiles(server, first, blockOf(server, handle).address, size);
  } catch (error) {
    setTileCount(server, first, 0);
    throw error;
  }
  server.regs[server.client.is32 ? "eax" : "ax"] = first;
});

export const freeMemory = withDosErrors((server) => {
  const first = server.regs.es | 3, handle = server.client.tiledBlocks.get(first)?.handle;
  if (handle === undefined) return freeDosBlock(server, first);
  freeBlock(server, handle);
  setTileCount(server, first, 0);
});

export const resizeMemory = withDosErrors((server) => {
  const first = server.regs.es | 3, handle = server.client.tiledBlocks.get(first)?.handle;
  if (handle === undefined) return resizeDosBlock(server, first);
  const size = server.wide("bx") * 16;
  resizeTiles(server, first, size, () => resizeBlock(server, handle, size));
});
