/** The system BIOS, apart from video, keyboard and mouse. */
import { refuseRestart } from "../devices/board/keyboard_controller.ts";
import { lazy } from "../common/lazy.ts";
import type {} from "../vdd/services/bios_links.ts";
import type { Machine, Part } from "../machine/machine.ts";
import { Bop } from "../guest/memory_map.ts";
import { bootBios } from "./boot.ts";
import { clockInterrupt, readsTime } from "./clock.ts";
import { ClockPolls } from "./clock_polls.ts";
import { biosData } from "./data_area.ts";
import { DELAY_BOP, DelayLoops } from "./delay_loops.ts";
import { diskInterrupt } from "./disk.ts";
import { FlagWaits } from "./flag_waits.ts";
import { Ps2Mouse } from "./pointing_device.ts";
import { systemInterrupt } from "./system.ts";
import { Ticks } from "./ticks.ts";

const TICK_BOP = Bop.BIOS;
const RESTART_BOP = Bop.BIOS + 1;

const DOS_VECTOR = 0x21;
const IRQ_LINES = 16;

function attachTime(machine: Machine): void {
  const ticks = new Ticks(machine), delayLoops = lazy(() => new DelayLoops(machine));
  const flagWaits = lazy(() => new FlagWaits(machine));
  const polls = new ClockPolls(machine);
  machine.on("start", () => {
    // Set this late, the hook comes before DOS's own.
    machine.hookInterrupt(DOS_VECTOR, () => polls.watchDos());
    ticks.setFromClock();
    machine.service("realTimeClock").onSet(() => ticks.setFromClock());
    machine.service("systemTimer").onTick(() => {
      delayLoops().inspect();
      flagWaits().inspect();
    });
  });
  machine.hookBop(TICK_BOP, () => ticks.advance());
  machine.hookBop(DELAY_BOP, () => delayLoops().run());
  machine.hookInterrupt(0x1a, () => {
    if (readsTime(machine.regs.ah)) polls.noteRead();
    clockInterrupt(machine, ticks);
  });
}

export const bios: Part = {
  name: "bios",
  attach(machine) {
    const { regs, memory } = machine, system = { machine, mouse: lazy(() => new Ps2Mouse(machine)) };
    machine.on("boot", () => bootBios(memory));
    attachTime(machine);
    for (let irq = 0; irq < IRQ_LINES; irq++) {
      machine.hookInterrupt(irq < 8 ? 0x08 + irq : 0x68 + irq, () => {
        machine.service("interruptController").endOfInterrupt(irq);
      });
    }
    machine.hookBop(RESTART_BOP, () => refuseRestart(machine));
    machine.hookInterrupt(0x11, () => void (regs.ax = biosData(memory).equipment));
    machine.hookInterrupt(0x12, () => void (regs.ax = biosData(memory).memoryKb));
    machine.hookInterrupt(0x13, () => diskInterrupt(machine));
    machine.hookInterrupt(0x15, () => systemInterrupt(system));
    machine.provide("pointingDevice", system.mouse);
  },
};
