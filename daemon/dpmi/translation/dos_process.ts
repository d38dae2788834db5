/** The INT 21h calls about memory, vectors and processes, whose meaning changes in protected mode. */
import { farPointer, linear } from "../../cpu/memory.ts";
import { Psp } from "../../dos/structures.ts";
import { struct } from "../../guest/struct.ts";
import { allocateBlock, blockOf, freeBlock, resizeBlock } from "../blocks.ts";
import { freeDosBlock, resizeDosBlock } from "../calls/dos_memory.ts";
import { showEnvironmentAs } from "../clients.ts";
import { copyGeneral, saveGeneral } from "../context.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { DpmiServer } from "../server.ts";
import { PrivateArea } from "../state.ts";
import { allocateTiles, placeTiles, resizeTiles, setTileCount } from "../tiles.ts";
import { protectedVector, setProtectedVector } from "../vectors.ts";
import { bufferAddress, callWith, input, type Translation } from "./buffers.ts";

const DosError = { BAD_FUNCTION: 1, NO_MEMORY: 8, BAD_BLOCK: 9 } as const;

const ExecBlock = struct({ environment: [0, "u16"], tail: [2, "u32"], fcb1: [6, "u32"], fcb2: [10, "u32"] });
/** A 32-bit client's block has no environment, and 48-bit pointers in eight bytes each. */
const ExecBlock32 = struct({ tailOffset: [0, "u32"], tailSelector: [4, "u16"] });

/** Where EXEC's arguments go in the private area. The program's name comes first. */
const Exec = {
  BLOCK: PrivateArea.BUFFER + 0x200,
  TAIL: PrivateArea.BUFFER + 0x220,
  FCBS: PrivateArea.BUFFER + 0x320,
} as const;
const FCB_SPACE = 0x30;

export function setVector(server: DpmiServer): void {
  setProtectedVector(server, server.regs.al, { selector: server.regs.ds, offset: server.wide("dx") });
}

export function getVector(server: DpmiServer): void {
  const { selector, offset } = protectedVector(server.client, server.regs.al);
  server.regs.es = server.descriptors.isLoadable(selector) ? selector : 0;
  server.setWide("bx", offset);
}

export function getPsp(server: DpmiServer): void {
  const { regs, client } = server;
  server.inRealMode(() => server.machine.callInterrupt(0x21));
  regs.bx = regs.bx === client.psp ? client.pspSelector : server.descriptors.forSegment(client, regs.bx);
}

/** For a call that takes a PSP's segment in a register. */
export function withPspIn(register: "bx" | "dx"): Translation {
  return (server) => {
    const regs = server.regs, selector = regs[register];
    regs[register] = server.descriptors.toSegment(selector);
    server.inRealMode(() => server.machine.callInterrupt(0x21));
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
        regs.ah = 0x3e;
        regs.bx = handle;
        machine.callInterrupt(0x21);
      }
      const isSelector = !server.programs.some(({ psp }) => psp === parent) &&
        descriptors.ownerOf(parent) >= 0;
      regs.ah = 0x50;
      regs.bx = isSelector ? descriptors.base(parent) >> 4 : parent;
      machine.callInterrupt(0x21);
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
      if (error.code === Failure.BAD_SELECTOR) throw new DpmiError(DosError.BAD_BLOCK);
      const paragraphs = server.machine.extended.statistics().largest / 16;
      server.setWide("bx", server.client.is32 ? paragraphs : Math.min(paragraphs, 0xffff));
      throw new DpmiError(DosError.NO_MEMORY);
    }
  };
}

/** Memory comes from above the first megabyte, and AX gets a selector. */
export const allocateMemory = withDosErrors((server) => {
  const size = server.wide("bx") * 16, first = allocateTiles(server, size);
  try {
    const handle = allocateBlock(server, size);
    server.client.tiledBlocks.get(first)!.handle = handle;
    placeTiles(server, first, blockOf(server, handle).address, size);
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

function execArguments(server: DpmiServer): { environment: number; selector: number; offset: number } {
  const { regs, memory, descriptors } = server;
  const address = descriptors.resolve(regs.es, server.wide("bx"), 6);
  if (server.client.is32) {
    const { tailOffset, tailSelector } = ExecBlock32.at(memory, address);
    return { environment: 0, selector: tailSelector, offset: tailOffset };
  }
  const { environment, tail } = ExecBlock.at(memory, address);
  const inConventionalMemory = descriptors.ownerOf(environment) >= 0 &&
    descriptors.base(environment) < linear(0xffff);
  return {
    environment: inConventionalMemory ? descriptors.toSegment(environment) : 0,
    selector: tail >>> 16,
    offset: tail & 0xffff,
  };
}

/** Fills in the two default FCBs from the command tail, as COMMAND.COM does. */
function parseDefaultFcbs(server: DpmiServer): void {
  const regs = server.regs;
  server.memory.fill(bufferAddress(server, Exec.FCBS), 2 * FCB_SPACE, 0);
  server.inRealMode(() => {
    regs.si = Exec.TAIL + 1;
    for (const fcb of [Exec.FCBS, Exec.FCBS + FCB_SPACE]) {
      regs.ax = 0x2901;
      regs.di = fcb;
      server.machine.callInterrupt(0x21);
    }
  });
}

export function exec(server: DpmiServer): void {
  const { regs, memory, descriptors, client } = server;
  if (regs.al !== 0) throw new DpmiError(DosError.BAD_FUNCTION);
  const general = saveGeneral(regs), { environment, selector, offset } = execArguments(server);
  const tail = selector < 4 ? undefined : descriptors.resolve(selector, offset, 1);
  const length = tail === undefined ? 1 : Math.min(memory.u8(tail), 0x7e) + 1;
  memory.write(bufferAddress(server, Exec.TAIL), tail === undefined ? [0] : memory.view(tail, length));
  memory.setU8(bufferAddress(server, Exec.TAIL + length), 0x0d);
  parseDefaultFcbs(server);
  const block = ExecBlock.at(memory, bufferAddress(server, Exec.BLOCK));
  block.environment = environment;
  block.tail = farPointer(client.privateSegment, Exec.TAIL);
  block.fcb1 = farPointer(client.privateSegment, Exec.FCBS);
  block.fcb2 = farPointer(client.privateSegment, Exec.FCBS + FCB_SPACE);

  copyGeneral(regs, general);
  regs.bx = Exec.BLOCK;
  showEnvironmentAs(server, client, "segment");
  callWith(server, 0x21, [input("ds:dx")]);
  showEnvironmentAs(server, client, "selector");
  copyGeneral(regs, { ...general, eax: regs.eax });
}
