import type { Service } from "../vdd/machine.ts";
import { StreamConsole } from "./console.ts";

export const consoleServices: readonly Service[] = [{
  name: "console",
  attach(machine) {
    const console = new StreamConsole(machine);
    machine.provide("console", () => console);
    machine.hookInterrupt(0x29, () => console.write(Uint8Array.of(machine.regs.al)));
    machine.on("wait", () => console.flush());
    machine.on("finish", () => console.lendToHost(() => {}));
  },
}];
