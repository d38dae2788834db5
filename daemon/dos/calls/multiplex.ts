/** DOS's own part of INT 2Fh. */
import { CallTable } from "../../guest/call_table.ts";
import type { Kernel } from "../kernel.ts";
import { installed, INTERNAL_CALLS } from "./internal.ts";

const INTERNAL = 0x12;

/** DOS keeps nothing in the HMA, so it has none of it to give. */
function noHmaSpace({ regs }: Kernel): void {
  [regs.bx, regs.es, regs.di] = [0, 0xffff, 0xffff];
}

const CALLS = new CallTable<Kernel>("dos", "2F", [
  [0x1000, "share_installed", installed, "-> al"],
  ...INTERNAL_CALLS,
  [0x4a01, "query_hma", noHmaSpace, "-> bx"],
  [0x4a02, "allocate_hma", noHmaSpace, "bx -> di"],
]);

/** False for a call that is another part's. */
export function multiplex(kernel: Kernel): boolean {
  const { ax, ah } = kernel.regs;
  return (CALLS.has(ax) || ah === INTERNAL) && CALLS.dispatch(kernel.machine, ax, kernel);
}
