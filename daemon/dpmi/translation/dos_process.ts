/** The INT 21h calls about memory, vectors and processes, whose meaning changes in protected mode. */
import { farPointer, linear } from "../../cpu/memory.ts";
import { Psp } from "../../dos/structures.ts";
import { struct } from "../../guest/struct.ts";
import { allocateBlock, blockOf, freeBlock, resizeBlock } from "../blocks.ts";
import { freeDosBlock, resizeDosBlock } from "../calls/dos_memory.ts";
import { showEnvironmentAs } from "../clients.ts";
import { copyGeneral, saveGeneral } from "../context.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { Host } from "../host.ts";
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

export function setVector(host: Host): void {
  setProtectedVector(host, host.regs.al, { selector: host.regs.ds, offset: host.wide("dx") });
}

export function getVector(host: Host): void {
  const { selector, offset } = protectedVector(host.client, host.regs.al);
  host.regs.es = host.descriptors.isLoadable(selector) ? selector : 0;
  host.setWide("bx", offset);
}

export function getPsp(host: Host): void {
  const { regs, client } = host;
  host.inRealMode(() => host.machine.callInterrupt(0x21));
  regs.bx = regs.bx === client.psp ? client.pspSelector : host.descriptors.forSegment(client, regs.bx);
}

/** For a call that takes a PSP's segment in a register. */
export function withPspIn(register: "bx" | "dx"): Translation {
  return (host) => {
    const regs = host.regs, selector = regs[register];
    regs[register] = host.descriptors.toSegment(selector);
    host.inRealMode(() => host.machine.callInterrupt(0x21));
    regs[register] = selector;
  };
}

/**
 * Function 0 while a PSP that the client has made is current: as under Windows, its files are closed, its
 * parent becomes current, and the call returns.
 */
export function closeChildPsp(host: Host): boolean {
  const { regs, machine, descriptors } = host, segment = machine.service("dos").currentPsp;
  if (host.programs.some((program) => program.psp === segment)) return false;
  const { parent, handleCount } = Psp.at(host.memory, linear(segment));
  host.inRealMode(() =>
    machine.preserving(() => {
      for (let handle = 0; handle < handleCount; handle++) {
        regs.ah = 0x3e;
        regs.bx = handle;
        machine.callInterrupt(0x21);
      }
      const isSelector = !host.programs.some(({ psp }) => psp === parent) && descriptors.ownerOf(parent) >= 0;
      regs.ah = 0x50;
      regs.bx = isSelector ? descriptors.base(parent) >> 4 : parent;
      machine.callInterrupt(0x21);
    })
  );
  return true;
}

/** Gives a memory call the error codes of DOS, and after a lack of memory the largest size in (E)BX. */
function withDosErrors(call: Translation): Translation {
  return (host) => {
    host.regs.carry = false;
    try {
      call(host);
    } catch (error) {
      if (!(error instanceof DpmiError) || error.code < Failure.UNSUPPORTED) throw error;
      if (error.code === Failure.BAD_SELECTOR) throw new DpmiError(DosError.BAD_BLOCK);
      const paragraphs = host.machine.extended.statistics().largest / 16;
      host.setWide("bx", host.client.is32 ? paragraphs : Math.min(paragraphs, 0xffff));
      throw new DpmiError(DosError.NO_MEMORY);
    }
  };
}

/** Memory comes from above the first megabyte, and AX gets a selector. */
export const allocateMemory = withDosErrors((host) => {
  const size = host.wide("bx") * 16, first = allocateTiles(host, size);
  try {
    const handle = allocateBlock(host, size);
    host.client.tiledBlocks.get(first)!.handle = handle;
    placeTiles(host, first, blockOf(host, handle).address, size);
  } catch (error) {
    setTileCount(host, first, 0);
    throw error;
  }
  host.regs[host.client.is32 ? "eax" : "ax"] = first;
});

export const freeMemory = withDosErrors((host) => {
  const first = host.regs.es | 3, handle = host.client.tiledBlocks.get(first)?.handle;
  if (handle === undefined) return freeDosBlock(host, first);
  freeBlock(host, handle);
  setTileCount(host, first, 0);
});

export const resizeMemory = withDosErrors((host) => {
  const first = host.regs.es | 3, handle = host.client.tiledBlocks.get(first)?.handle;
  if (handle === undefined) return resizeDosBlock(host, first);
  const size = host.wide("bx") * 16;
  resizeTiles(host, first, size, () => resizeBlock(host, handle, size));
});

function execArguments(host: Host): { environment: number; selector: number; offset: number } {
  const { regs, memory, descriptors } = host;
  const address = descriptors.resolve(regs.es, host.wide("bx"), 6);
  if (host.client.is32) {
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
function parseDefaultFcbs(host: Host): void {
  const regs = host.regs;
  host.memory.fill(bufferAddress(host, Exec.FCBS), 2 * FCB_SPACE, 0);
  host.inRealMode(() => {
    regs.si = Exec.TAIL + 1;
    for (const fcb of [Exec.FCBS, Exec.FCBS + FCB_SPACE]) {
      regs.ax = 0x2901;
      regs.di = fcb;
      host.machine.callInterrupt(0x21);
    }
  });
}

export function exec(host: Host): void {
  const { regs, memory, descriptors, client } = host;
  if (regs.al !== 0) throw new DpmiError(DosError.BAD_FUNCTION);
  const general = saveGeneral(regs), { environment, selector, offset } = execArguments(host);
  const tail = selector < 4 ? undefined : descriptors.resolve(selector, offset, 1);
  const length = tail === undefined ? 1 : Math.min(memory.u8(tail), 0x7e) + 1;
  memory.write(bufferAddress(host, Exec.TAIL), tail === undefined ? [0] : memory.view(tail, length));
  memory.setU8(bufferAddress(host, Exec.TAIL + length), 0x0d);
  parseDefaultFcbs(host);
  const block = ExecBlock.at(memory, bufferAddress(host, Exec.BLOCK));
  block.environment = environment;
  block.tail = farPointer(client.privateSegment, Exec.TAIL);
  block.fcb1 = farPointer(client.privateSegment, Exec.FCBS);
  block.fcb2 = farPointer(client.privateSegment, Exec.FCBS + FCB_SPACE);

  copyGeneral(regs, general);
  regs.bx = Exec.BLOCK;
  showEnvironmentAs(host, client, "segment");
  callWith(host, 0x21, [input("ds:dx")]);
  showEnvironmentAs(host, client, "selector");
  copyGeneral(regs, { ...general, eax: regs.eax });
}
