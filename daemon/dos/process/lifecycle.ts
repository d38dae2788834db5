import { writeVector } from "../../guest/vectors.ts";
import { Errors } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { ROOT_PSP } from "../layout.ts";
import { pspAt, Vector } from "../structures.ts";
import { resumeFrame } from "./psp.ts";

/** How a program ended, as INT 21h/4Dh has it in AH. */
export const Ending = { NORMAL: 0, BREAK: 1, CRITICAL_ERROR: 2, RESIDENT: 3 } as const;

const MIN_RESIDENT_PARAGRAPHS = 6;
const MAX_NESTING = 100;

interface Birth {
  /** Undefined for a bare PSP that a program has made. */
  readonly path?: string;
  readonly parent: number;
  readonly terminateAddress: number;
  readonly parentDta: number;
  readonly callDepth: number;
  readonly nesting: number;
}

/** What the kernel knows of running processes besides their PSPs. */
export class Processes {
  readonly births = new Map<number, Birth>();

  constructor(private readonly kernel: Kernel) {}

  get nesting(): number {
    return this.births.get(this.kernel.swapArea.psp)?.nesting ?? 0;
  }

  checkNesting(): void {
    if (this.nesting >= MAX_NESTING) throw Errors.outOfMemory;
  }

  /** Makes a new PSP the current one. */
  enter(segment: number, callDepth: number, path?: string): void {
    const { swapArea, memory } = this.kernel;
    const { parent, terminateAddress } = pspAt(memory, segment);
    const nesting = this.nesting + Number(path !== undefined);
    this.births.set(segment, { path, parent, terminateAddress, parentDta: swapArea.dta, callDepth, nesting });
    swapArea.psp = segment;
  }
}

/** Ends the current process and goes on in its parent. `keep` is the paragraphs that stay resident. */
export function terminate(kernel: Kernel, ending: number, errorlevel: number, keep = 0): void {
  const { machine, memory, swapArea, arena, psp } = kernel;
  const segment = swapArea.psp, { births } = kernel.part(Processes), birth = births.get(segment);
  if (segment === ROOT_PSP) machine.crash("a driver tried to end the program that loads it");
  kernel.addressWrap.end();
  kernel.settle();
  if (errorlevel !== 0) kernel.hostFiles.faults.answer();
  const target = psp.terminateAddress;
  // A command interpreter is its own parent, and stays as long as it also catches its own end.
  const parent = psp.parent === segment && birth?.terminateAddress === target ? birth.parent : psp.parent;
  const staysResident = ending === Ending.RESIDENT;
  if (parent !== segment) {
    machine.emit("processEnd", segment, staysResident);
    if (birth?.path !== undefined) {
      machine.emit("programEnd", { path: birth.path, psp: segment }, staysResident);
    }
    births.delete(segment);
    try {
      if (staysResident) {
        psp.memoryEnd = segment + arena.resize(segment, Math.max(keep, MIN_RESIDENT_PARAGRAPHS));
      } else {
        kernel.files.closeAllHandles();
        arena.freeAllOf(segment);
      }
    } catch (error) {
      if (error === Errors.arenaDestroyed) {
        machine.crash("the program has overwritten DOS's memory control blocks");
      }
      if (error !== Errors.invalidBlock) throw error;
    }
    if (birth) swapArea.dta = birth.parentDta;
  }
  writeVector(memory, Vector.TERMINATE, target);
  writeVector(memory, Vector.BREAK, psp.breakHandler);
  writeVector(memory, Vector.ERROR, psp.errorHandler);
  swapArea.returnCode = (ending << 8) | errorlevel;
  swapArea.inDos = swapArea.inCriticalError = 0;
  swapArea.psp = parent;
  resumeFrame(kernel, target);
  if (birth && parent !== segment && machine.callDepth > birth.callDepth) machine.unwindTo(birth.callDepth);
}
