/** XMS's upper memory blocks. DOS owns upper memory, so they are DOS blocks that belong to the system. */
import type { Machine } from "../../machine/machine.ts";
import { refuse } from "./refusal.ts";

const UmbError = { ONLY_SMALLER: 0xb0, NONE_LEFT: 0xb1, BAD_SEGMENT: 0xb2 } as const;
const Dos = {
  ALLOCATE: 0x4800,
  FREE: 0x4900,
  RESIZE: 0x4a00,
  SET_PSP: 0x5000,
  GET_PSP: 0x5100,
  GET_STRATEGY: 0x5800,
  SET_STRATEGY: 0x5801,
  GET_LINK: 0x5802,
  SET_LINK: 0x5803,
} as const;
const UPPER_MEMORY_ONLY = 0x40;
const SYSTEM_PSP = 8;

function granted(machine: Machine): Set<number> {
  return machine.state(() => new Set<number>(), "upper blocks");
}

function callDos(machine: Machine, ax: number, bx = 0, es = 0) {
  return machine.preserving(() => {
    const regs = Object.assign(machine.regs, { ax, bx, es });
    machine.callInterrupt(0x21);
    return { failed: regs.carry, ax: regs.ax, bx: regs.bx };
  });
}

/** DOS gives a block to the current process, and would free it when that ends. */
function callAsSystem(machine: Machine, ax: number, bx: number, es = 0) {
  const psp = callDos(machine, Dos.GET_PSP).bx;
  callDos(machine, Dos.SET_PSP, SYSTEM_PSP);
  const result = callDos(machine, ax, bx, es);
  callDos(machine, Dos.SET_PSP, psp);
  return result;
}

function keep(machine: Machine, segment: number): void {
  granted(machine).add(segment);
  machine.regs.ax = 1;
}

function offerLess(machine: Machine, paragraphs: number): never {
  machine.regs.dx = paragraphs;
  return refuse(paragraphs > 0 ? UmbError.ONLY_SMALLER : UmbError.NONE_LEFT);
}

export function requestUpperBlock(machine: Machine): void {
  const strategy = callDos(machine, Dos.GET_STRATEGY).ax, linked = callDos(machine, Dos.GET_LINK).ax & 1;
  if (callDos(machine, Dos.SET_LINK, 1).failed) offerLess(machine, 0);
  callDos(machine, Dos.SET_STRATEGY, UPPER_MEMORY_ONLY);
  const { failed, ax: segment, bx: largest } = callAsSystem(machine, Dos.ALLOCATE, machine.regs.dx);
  callDos(machine, Dos.SET_STRATEGY, strategy);
  callDos(machine, Dos.SET_LINK, linked);
  if (failed) offerLess(machine, largest);
  machine.regs.bx = segment;
  keep(machine, segment);
}

export function releaseUpperBlock(machine: Machine): void {
  const { regs } = machine;
  if (!granted(machine).delete(regs.dx) || callDos(machine, Dos.FREE, 0, regs.dx).failed) {
    refuse(UmbError.BAD_SEGMENT);
  }
  regs.ax = 1;
}

export function resizeUpperBlock(machine: Machine): void {
  const { bx: paragraphs, dx: segment } = machine.regs;
  if (!granted(machine).has(segment)) refuse(UmbError.BAD_SEGMENT);
  const { failed, bx: largest } = callAsSystem(machine, Dos.RESIZE, paragraphs, segment);
  keep(machine, segment);
  if (failed) offerLess(machine, largest);
}
