import { EMS_VECTOR } from "../bios/memory/mod.ts";
import type { Machine } from "../machine/machine.ts";

const VCPI = 0xde, SWITCH_MODE = 0x0c;
const REASON = "VCPI, which runs programs at ring 0; dosd offers protected mode through DPMI only";

/**
 * Explains why a program that needs VCPI fails. Most extenders only ask for it and then take DPMI, so
 * asking is not an error; `usedDpmi` says whether that happened.
 */
export function watchForVcpi(machine: Machine, usedDpmi: () => boolean): void {
  let asked = false;
  machine.hookInterrupt(EMS_VECTOR, () => {
    if (machine.regs.ah !== VCPI) return false;
    if (machine.regs.al === SWITCH_MODE) machine.crash(`the program needs ${REASON}`);
    if (!asked) {
      machine.on("finish", ({ status, signal }) => {
        if (status !== 0 && !signal && !usedDpmi()) {
          machine.warn(`the program failed after it asked for ${REASON}`);
        }
      });
    }
    asked = true;
    return false;
  });
}
