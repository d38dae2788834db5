/** The XMS and EMS drivers. Both draw on the machine's one pool of extended memory. */
import { farPointer, linear } from "../../cpu/memory.ts";
import { lazy } from "../../common/lazy.ts";
import type { Machine, Part } from "../../machine/machine.ts";
import { Bop, MEMORY_ROM_SEGMENT } from "../../guest/memory_map.ts";
import { readRom } from "../../guest/rom.ts";
import { writeVector } from "../../guest/vectors.ts";
import { emsInterrupt } from "./ems.ts";
import { ExpandedMemory } from "./expanded_memory.ts";
import { hmaService, xmsCall } from "./xms.ts";

export const EMS_VECTOR = 0x67;
/** Offsets in `roms/memory.asm`. */
const EMS_ENTRY = 0x20;
const XMS_ENTRY = 0x30;

function findXms({ regs }: Machine): boolean {
  if (regs.ax === 0x4300) regs.al = 0x80;
  else if (regs.ax === 0x4310) Object.assign(regs, { es: MEMORY_ROM_SEGMENT, bx: XMS_ENTRY });
  else return false;
  return true;
}

export const memoryDrivers: Part = {
  name: "memory",
  attach(machine) {
    const expanded = lazy(() => new ExpandedMemory(machine));
    machine.on("boot", () => {
      machine.memory.write(linear(MEMORY_ROM_SEGMENT), readRom("memory"));
      writeVector(machine.memory, EMS_VECTOR, farPointer(MEMORY_ROM_SEGMENT, EMS_ENTRY));
    });
    // As under DOS=HIGH. All code is slower while the line is off, so that must not outlast its program.
    machine.on("programEnd", () => {
      if (!machine.cpu.a20) machine.cpu.a20 = true;
    });
    machine.provide("hma", () => hmaService(machine));
    machine.hookInterrupt(0x2f, () => findXms(machine));
    machine.hookInterrupt(EMS_VECTOR, () => emsInterrupt(expanded()));
    machine.hookBop(Bop.MEMORY, () => xmsCall(machine));
  },
};
