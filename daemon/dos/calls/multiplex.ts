/** DOS's own part of INT 2Fh. */
import { CallTable } from "../../guest/call_table.ts";
import type { Kernel } from "../kernel.ts";
import { HIGH_MEMORY_CALLS } from "./high_memory.ts";
import { installed, INTERNAL_CALLS } from "./internal.ts";

const INTERNAL = 0x12;

const CALLS = new CallTable<Kernel>("dos", "2F", [
  [0x1000, "share_installed", installed, "-> al"],
  ...INTERNAL_CALLS,
  ...HIGH_MEMORY_CALLS,
]);

/** False for a call that is another part's. */
export function multiplex(kernel: Kernel): boolean {
  const { ax, ah } = kernel.regs;
  return (CALLS.has(ax) || ah === INTERNAL) && CALLS.dispatch(kernel.machine, ax, kernel);
}
