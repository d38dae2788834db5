import type { Machine } from "../machine/machine.ts";

const VCPI = 0xde;
const REASON = "VCPI, which runs programs at ring 0; dosd offers protected mode through DPMI only";

/**
 * Explains why a program that needs VCPI fails. Most extenders only ask for it and then take DPMI, so
 * asking is not an error; `usedDpmi` says whether that happened.
 */
export function watchForVcpi(machine: Machine, usedDpmi: () => boolean): void {
  let asked = false;
  machine.hookInterrupt(0x67, () => {
    if (machine.regs.ah !== VCPI) return false;
    if (machine.regs.al === 0x0c) machine.crash(`the program needs ${REASON}`);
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
