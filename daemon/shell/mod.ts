import type { Part } from "../machine/machine.ts";
import { Bop } from "../guest/memory_map.ts";
import { Vector } from "./call_numbers.ts";
import { ShellProcesses } from "./processes.ts";

/** The host's half of `roms/command.asm`. */
const commandInterpreter: Part = {
  name: "shell",
  attach(machine) {
    const shells = new ShellProcesses(machine);
    machine.hookBop(Bop.SHELL, () => shells.run());
    machine.hookBop(Bop.SHELL + 1, () => shells.controlC());
    machine.hookBop(Bop.SHELL + 2, () => shells.criticalError());
    machine.hookBop(Bop.SHELL + 3, () => shells.backDoor());
    machine.hookInterrupt(Vector.BACK_DOOR, () => shells.backDoor());
  },
};

export const shellParts: readonly Part[] = [commandInterpreter];
