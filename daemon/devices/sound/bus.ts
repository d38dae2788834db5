import type { Vdm } from "../../vdd/vdd.ts";

/** One access to a card on the ISA bus. */
export const BUS_CYCLE_MS = 0.001;

/**
 * Holds the CPU as a slow card does. Programs time short waits by counting reads of a port, and would
 * give up too early if those took only nanoseconds.
 */
export function holdBusUntil(vdm: Vdm, time: number): void {
  while (vdm.now() < time);
}
